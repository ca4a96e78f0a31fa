import { complex, polar, sum } from '../complex.mjs';
import { listOf } from '../draws.mjs';
import { drawFrame } from '../frame.mjs';
import { code } from '../model-file.mjs';
import { POSITION } from '../observables.mjs';

/** In widths of the lens. Beyond it the lens turns the phase by under 10⁻¹². */
const REACH = 8.3;

/**
 * ∫ exp(−S) and ∫ y exp(−S), over the integral with no lens. That one is a Fresnel integral, and what the lens adds to
 * it decays as a Gaussian, so the trapezoid rule converges on the real plane.
 */
function amplitudes({ frequency, strength, offsets, widths }, resolution) {
  const [across, along] = widths.map((width, axis) => {
    const fastest = frequency * (REACH * width + Math.abs(offsets[axis]) + Math.abs(strength) / width) + 20 / width;
    const step = (2 * Math.PI) / fastest / resolution;
    const half = Math.ceil((REACH * width) / step);
    return listOf(2 * half + 1, (index) => {
      const y = (index - half) * step;
      const free = polar(step, (frequency * (y - offsets[axis]) ** 2) / 2);
      return { y, free, profile: Math.exp(-((y / width) ** 2) / 2) };
    });
  });
  const rows = across.map((outer) => {
    let [re, im, momentRe, momentIm] = [0, 0, 0, 0];
    for (const { y, free, profile } of along) {
      const turn = frequency * strength * outer.profile * profile;
      const [cosine, sine] = [Math.cos(turn) - 1, Math.sin(turn)];
      const [termRe, termIm] = [cosine * free.re - sine * free.im, cosine * free.im + sine * free.re];
      re += termRe;
      im += termIm;
      momentRe += y * termRe;
      momentIm += y * termIm;
    }
    const row = complex(re, im).mul(outer.free);
    return [row, row.mul(outer.y), complex(momentRe, momentIm).mul(outer.free)];
  });
  const fresnel = complex(0, (2 * Math.PI) / frequency);
  return [1, ...offsets].map((free, index) =>
    sum(rows.map((row) => row[index]))
      .div(fresnel)
      .add(free),
  );
}

/** The sum of the amplitudes of the real images, which Newton's method finds from a grid of starts. */
function sumOverImages({ frequency, strength, offsets, widths }) {
  const images = [];
  for (let start of listOf(17, (row) => listOf(17, (column) => [(row - 8) / 2.5, (column - 8) / 2.5])).flat()) {
    for (let iteration = 0; iteration < 40; iteration++) {
      const y = start;
      const slopes = y.map((entry, axis) => entry / widths[axis] ** 2);
      const lens = strength * Math.exp(-(y[0] * slopes[0] + y[1] * slopes[1]) / 2);
      const gradient = y.map((entry, axis) => entry - offsets[axis] - lens * slopes[axis]);
      const diagonal = slopes.map((slope, axis) => 1 + lens * (slope ** 2 - 1 / widths[axis] ** 2));
      const mixed = lens * slopes[0] * slopes[1];
      const determinant = diagonal[0] * diagonal[1] - mixed ** 2;
      if (Math.hypot(...gradient) < 1e-10) {
        const known = images.some((image) => Math.hypot(image.y[0] - y[0], image.y[1] - y[1]) < 1e-6);
        if (!known) images.push({ y, determinant });
        break;
      }
      start = y.map(
        (entry, axis) => entry - (diagonal[1 - axis] * gradient[axis] - mixed * gradient[1 - axis]) / determinant,
      );
    }
  }
  // Geometric optics diverges on a caustic, where the true amplitude grows as the sixth root of the frequency.
  return sum(images.map(({ determinant }) => Math.min(Math.abs(determinant) ** -0.5, frequency ** (1 / 6)))).re;
}

/** The weight is exp(i frequency (|y − offsets|²/2 + strength · exp(−|y/widths|²/2))). */
export function drawPlaneLens(draw, { frequency, strength }) {
  const [offsets, widths] = [listOf(2, () => draw.uniform(-3, 3)), [1, draw.uniform(0.5, 1)]];
  const optics = { frequency, strength, offsets, widths };
  const frame = drawFrame(draw, 2, { sharedUnit: true });
  const factor = complex(0, -frequency);
  return {
    description: code`An elliptical Gaussian lens of strength ${strength} at frequency ${frequency}, with the source at ${offsets}.`,
    size: 2,
    definitions: [frame.definition],
    action: {
      source: [
        'const y = natural(z);',
        code`const lens = y.div(${widths}).square().sum().div(-2).exp().mul(${strength});`,
        code`return y.sub(${offsets}).square().sum().div(2).add(lens).mul(${factor});`,
      ],
      at(point) {
        const y = frame.toNatural(point);
        const radius = sum(y.map((entry, axis) => entry.div(widths[axis]).square()));
        const distance = sum(y.map((entry, axis) => entry.sub(offsets[axis]).square()));
        return distance.mul(0.5).add(radius.mul(-0.5).exp().mul(strength)).mul(factor);
      },
    },
    observables: { position: POSITION },
    somewhere: frame.somewhere,
    solve(resolution) {
      const [amplitude, ...moments] = amplitudes(optics, resolution);
      const [position] = frame.fromNatural(moments.map((moment) => moment.div(amplitude)));
      return { values: { position }, coherence: amplitude.abs() / sumOverImages(optics) };
    },
  };
}
