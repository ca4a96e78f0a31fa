import { bestShifts, circle, convolve, modulus } from '../circle-quadrature.mjs';
import { complex, sum } from '../complex.mjs';
import { contourMeans, realTails } from '../contour-quadrature.mjs';
import { listOf } from '../draws.mjs';
import { drawFrame } from '../frame.mjs';
import { code } from '../model-file.mjs';
import { POSITION } from '../observables.mjs';

/** A Gaussian field in one to three variables, times ((y − i mu)² + mass²)^flavours of one direction y in it. */
function drawPolynomial(draw, { mu, mass }) {
  const [size, flavours, stiffness] = [draw.whole(1, 3), draw.whole(1, 8), draw.logUniform(1, 20)];
  const frame = drawFrame(draw, size);
  const shift = complex(0, 1).mul(mu);
  const determinant = (y) =>
    y
      .sub(shift)
      .square()
      .add(mass ** 2);
  const action = (y) =>
    y
      .square()
      .mul(stiffness / 2)
      .sub(determinant(y).log().mul(flavours));
  const condensate = (y) => complex(2 * mass).div(determinant(y));
  return {
    description: code`A polynomial determinant of ${flavours} flavours, with the mass ${mass} and mu = ${mu}.`,
    size,
    definitions: [
      frame.definition,
      code`const determinant = (z: tf.Tensor) => natural(z).slice(0, 1).sum().sub(${shift}).square().add(${mass} ** 2);`,
    ],
    action: {
      source: [
        code`return natural(z).square().sum().mul(${stiffness} / 2).sub(determinant(z).log().mul(${flavours}));`,
      ],
      at(point) {
        const [y, ...others] = frame.toNatural(point);
        return action(y).add(sum(others.map((other) => other.square())).mul(stiffness / 2));
      },
    },
    observables: {
      position: POSITION,
      condensate: {
        source: code`tf.div(2 * ${mass}, determinant(z))`,
        at: (point) => condensate(frame.toNatural(point)[0]),
      },
    },
    somewhere: frame.somewhere,
    solve(resolution) {
      // The weight has zeros where the condensate has poles, so their product is entire and needs no walls.
      const reach = 2 + Math.sqrt((2 * flavours) / stiffness);
      const line = { action, tails: realTails(-reach, reach), height: reach + 1 };
      const { means, coherence } = contourMeans(line, [(y) => y, condensate], resolution);
      const [position] = frame.fromNatural(listOf(size, (axis) => (axis === 0 ? means[0] : complex(0))));
      return { values: { position, condensate: means[1] }, coherence };
    },
  };
}

/** n links of a loop, each with exp(stiffness · cos φ), times (cosh(n mass) + cos(Σφ − i n mu))^flavours. */
function drawTrigonometric(draw, { mu, mass }) {
  const [size, flavours, stiffness] = [draw.whole(1, 4), draw.whole(1, 3), draw.logUniform(0.5, 10)];
  const shift = complex(0, size).mul(mu);
  const determinant = (loop) =>
    loop
      .sub(shift)
      .cos()
      .add(Math.cosh(size * mass));
  const density = (loop) => loop.sub(shift).sin().mul(complex(0, 1)).div(determinant(loop));
  // The determinant sees only the sum of the angles, whose weight is the convolution of theirs.
  const integral = (height, resolution, { onFactor = (value) => value, first = () => 1, ofLoop = () => 1 } = {}) => {
    const angles = circle(resolution, height);
    const link = angles.map((angle) => onFactor(angle.cos().mul(stiffness).exp()));
    const firstLink = link.map((weight, node) => weight.mul(first(angles[node])));
    const ofSum = listOf(size - 1, () => link).reduce((total, next) => convolve(total, next), firstLink);
    const loops = circle(resolution, size * height);
    return sum(loops.map((loop, node) => onFactor(determinant(loop).pow(flavours)).mul(ofSum[node]).mul(ofLoop(loop))));
  };
  const [height] = bestShifts(1, ([trial]) => integral(trial, 1, { onFactor: modulus }).re);
  return {
    description: code`A trigonometric determinant of ${flavours} flavours, with the mass ${mass} and mu = ${mu}.`,
    size,
    period: 2 * Math.PI,
    definitions: [
      code`const loop = (z: tf.Tensor) => z.sum().sub(${shift});`,
      code`const determinant = (z: tf.Tensor) => loop(z).cos().add(Math.cosh(${size} * ${mass}));`,
    ],
    action: {
      source: [code`return z.cos().sum().mul(${stiffness}).add(determinant(z).log().mul(${flavours})).neg();`],
      at: (point) =>
        sum(point.map(Math.cos))
          .mul(stiffness)
          .add(determinant(sum(point)).log().mul(flavours))
          .neg(),
    },
    observables: {
      cosine: { source: 'z.slice(0, 1).cos().sum()', at: (point) => complex(point[0]).cos() },
      density: { source: 'loop(z).sin().mul(complex(0, 1)).div(determinant(z))', at: (point) => density(sum(point)) },
    },
    somewhere: (stream) => listOf(size, () => stream.uniform(-Math.PI, Math.PI)),
    solve(resolution) {
      const total = integral(height, resolution);
      const mean = (insertion) => integral(height, resolution, insertion).div(total);
      return {
        values: { cosine: mean({ first: (angle) => angle.cos() }), density: mean({ ofLoop: density }) },
        coherence: total.abs() / integral(height, resolution, { onFactor: modulus }).re,
      };
    },
  };
}

/** A fermion determinant at a complex chemical potential. It enters S as a log, and the weight has zeros. */
export default {
  name: 'determinant',
  draw(draw) {
    const fermion = { mu: complex(draw.uniform(0, 2), draw.uniform(-0.5, 0.5)), mass: draw.logUniform(0.1, 2) };
    return draw.chance(0.5) ? drawPolynomial(draw, fermion) : drawTrigonometric(draw, fermion);
  },
};
