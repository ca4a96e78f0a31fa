// Small lenses far from the source. Their images hold little weight, lie beside an essential singularity, and flow
// hundreds of times faster than the source does, so a flow easily loses one. SEEDS picks the integrals.
import * as tf from '@tensorflow/tfjs';
import seedrandom from 'seedrandom';
import { complex, defineModel, sample } from '../dist/index.js';
import { describeVerdict, seedsOr, sigmas, table } from './support.mjs';

const COUNT = 100;
/** Past the outermost feature by this much the path turns by π/4, and the weight dies within `tail`. */
const PATH = { margin: 40, tail: 12, steps: 4e6, tailSteps: 4e5 };

/** The weight is exp(i frequency ((x − source)²/2 + Σ strength / (1 + ((x − place)/width)²))). */
function drawLenses(random) {
  const between = (low, high) => low * (high / low) ** random();
  const sign = () => (random() < 0.5 ? -1 : 1);
  const [offset, frequency] = [sign() * between(3, 100), between(0.2, 10)];
  const origin = [0, 0, -offset, 30 * (random() - 0.5)][Math.floor(4 * random())];
  const lens = (place, width) => ({ place, width, strength: sign() * offset * width * between(0.2, 5) });
  const lenses = [lens(origin, 1)];
  if (random() < 0.4) lenses.push(lens(origin + offset * (3 * random() - 1), between(0.3, 3)));
  return { source: origin + offset, frequency, lenses };
}

function weightAt({ source, frequency, lenses }, x, y) {
  let [re, im] = [((x - source) ** 2 - y * y) / 2, (x - source) * y];
  for (const { place, width, strength } of lenses) {
    const [u, v] = [(x - place) / width, y / width];
    const [a, b] = [1 + u * u - v * v, 2 * u * v];
    [re, im] = [re + (strength * a) / (a * a + b * b), im - (strength * b) / (a * a + b * b)];
  }
  const modulus = Math.exp(-frequency * im);
  return [modulus * Math.cos(frequency * re), modulus * Math.sin(frequency * re)];
}

/** ⟨x⟩, by Simpson's rule. */
function exactMean(integral) {
  const features = [integral.source, ...integral.lenses.map(({ place }) => place)];
  const [low, high] = [Math.min(...features) - PATH.margin, Math.max(...features) + PATH.margin];
  const { tail, steps, tailSteps } = PATH;
  const segments = [
    [low - tail, -tail, tail, tail, tailSteps],
    [low, 0, high - low, 0, steps],
    [high, 0, tail, tail, tailSteps],
  ];
  let [zRe, zIm, xRe, xIm] = [0, 0, 0, 0];
  for (const [fromX, fromY, alongX, alongY, count] of segments) {
    for (let k = 0; k <= count; k++) {
      const [x, y] = [fromX + (alongX * k) / count, fromY + (alongY * k) / count];
      const [re, im] = weightAt(integral, x, y);
      const share = (k === 0 || k === count ? 1 : 2 + 2 * (k % 2)) / count;
      const [a, b] = [share * (re * alongX - im * alongY), share * (re * alongY + im * alongX)];
      [zRe, zIm, xRe, xIm] = [zRe + a, zIm + b, xRe + a * x - b * y, xIm + a * y + b * x];
    }
  }
  return [xRe * zRe + xIm * zIm, xIm * zRe - xRe * zIm].map((part) => part / (zRe * zRe + zIm * zIm));
}

function modelOf({ source, frequency, lenses }) {
  const delay = (z, { place, width, strength }) => tf.div(strength, z.sub(place).div(width).square().add(1));
  return defineModel({
    name: 'far-lens',
    params: {},
    size: () => 1,
    action: (z) =>
      lenses
        .reduce((sum, lens) => sum.add(delay(z, lens)), z.sub(source).square().div(2))
        .sum()
        .mul(complex(0, -frequency)),
    observables: { x: (z) => z.sum() },
  });
}

export default async function farLenses() {
  const rows = [];
  for (const seed of seedsOr([1])) {
    const random = seedrandom(`far lenses ${seed}`);
    const deviations = [];
    for (let index = 0; index < COUNT; index++) {
      const integral = drawLenses(random);
      const result = await sample(modelOf(integral), { seed, trajectories: 10_000, maxTime: 15 });
      const off = sigmas(result, { x: exactMean(integral) });
      if (result.reliable) deviations.push(off);
      console.error(index, `${off.toFixed(1)}σ`, describeVerdict(result), off > 3 ? JSON.stringify(integral) : '');
    }
    const wrong = deviations.filter((off) => off > 4).length;
    rows.push([seed, COUNT, deviations.length, wrong, Math.max(...deviations).toFixed(1)]);
  }
  return {
    markdown: table(['Seed', 'Runs', 'Reliable', 'Past 4σ', 'Worst σ'], rows),
    passed: rows.every((row) => row[3] === 0),
  };
}
