import * as tf from '@tensorflow/tfjs';
import { complex, roll } from 'thimble-hmc';
import { parameterCount } from '../../src/contour/learnt';
import { Random } from '../../src/hmc/random';

/** A free complex field on a ring, at a chemical potential: the real parts, and then the imaginary ones. */
export const freeRing =
  (mu, coupling = 0) =>
  (z) => {
    const [a, b] = tf.unstack(z.reshape([2, -1]));
    const [aNext, bNext] = [roll(a, -1), roll(b, -1)];
    const squared = a.square().add(b.square()).div(2);
    const [even, odd] = [a.mul(aNext).add(b.mul(bNext)), a.mul(bNext).sub(b.mul(aNext))];
    const hopping = complex(even.mul(Math.cosh(mu)), odd.mul(-Math.sinh(mu)));
    return squared.mul(3).add(squared.square().mul(coupling)).sub(hopping).sum();
  };

/** Its ⟨z²⟩ on so many sites: the mean of 1 / (3 − 2 cos(p − iμ)) over the momenta. */
export function freeRingSquare(mu, sites) {
  const terms = Array.from({ length: sites }, (_, k) => {
    const p = (2 * Math.PI * k) / sites;
    const [re, im] = [3 - 2 * Math.cosh(mu) * Math.cos(p), 2 * Math.sinh(mu) * Math.sin(p)];
    return re / (re * re + im * im);
  });
  return terms.reduce((sum, term) => sum + term) / sites;
}

/** A member of a family with nothing special about it. */
export function randomContour(family, size, periods, seed = 0) {
  const random = Random.fromLabels('contour', seed);
  const draw = (length, width, centre = 0) => Array.from({ length }, () => centre + width * (2 * random.uniform() - 1));
  const variables = [...Array(size).keys()];
  const matrix = () => variables.map((i) => ({ columns: [i, (i + 1) % size], values: draw(2, 0.5) }));
  const form = {
    family,
    classes: variables.map((i) => i % 2),
    centres: draw(size, 0.3),
    scales: draw(size, 0.3, 1).map((scale, i) => (periods?.[i] ? periods[i] / (2 * Math.PI) : scale)),
    ...(family === 'neighbours' && {
      links: variables.flatMap((i) => [1, 2].filter((gap) => gap <= i).map((gap) => [i, i - gap, gap - 1])),
    }),
    ...(family === 'linear' && { matrices: [matrix(), matrix()] }),
  };
  return { ...form, theta: draw(parameterCount(form, periods), 0.1) };
}

/** Points of the real plane, as classes and links are read from them. */
export function readingsOf(action, count = 8) {
  const random = Random.fromLabels('readings');
  return Array.from({ length: count }, () => {
    const x = Float64Array.from({ length: action.size }, () => random.normal());
    const z = Float64Array.from([...x].flatMap((value) => [value, 0]));
    return { x, z, gradient: action.evaluate(z).gradient };
  });
}
