import * as tf from '@tensorflow/tfjs';
import { complex, defineModel, logDet, response } from 'thimble-hmc';

/** The scales in a product of slices part as exp(4 × its imaginary time). Over a longer one the small ones are lost. */
const LONGEST_PRODUCT = 2;

/** exp(time × h) for the ring's adjacency matrix h, whose eigenvalues are 2 cos k. */
function hopping(sites: number, time: number): tf.Tensor {
  const momenta = Array.from({ length: sites }, (_, j) => (2 * Math.PI * j) / sites);
  const entry = (distance: number): number =>
    momenta.reduce((sum, k) => sum + Math.exp(2 * time * Math.cos(k)) * Math.cos(k * distance), 0) / sites;
  return tf.tensor(momenta.map((_, x) => momenta.map((__, y) => entry(Math.abs(x - y)))));
}

/** log det(1 + B₀B₁…), as that of a block-cyclic matrix in which each block is a shorter product. */
function logDetOfChain(factors: tf.Tensor[], count: number): tf.Tensor {
  const [sites] = factors[0].shape;
  const edge = (block: number): number => Math.round((block * factors.length) / count);
  const rows = Array.from({ length: count }, (_, block) => {
    const product = factors.slice(edge(block), edge(block + 1)).reduce((left, right) => tf.matMul(left, right));
    const before = ((block + 1) % count) * sites;
    return product.mul(block === count - 1 ? 1 : -1).pad([
      [0, 0],
      [before, (count - 1) * sites - before],
    ]);
  });
  return logDet(tf.eye(count * sites).add(tf.concat(rows)));
}

export default defineModel({
  name: 'hubbard',
  description: 'The Hubbard model on a ring, away from half filling, in the particle-hole basis',
  params: { sites: 4, slices: 16, beta: 4, u: 4, mu: 1.5 },
  size: ({ sites, slices }) => sites * slices,

  action(phi, { sites, slices, beta, u, mu }) {
    const step = beta / slices;
    const exponent = complex(tf.mul(mu, step), phi).reshape([slices, 1, sites]);
    const [particles, holes] = [1, -1].map((sign) => {
      const factors = tf.unstack(hopping(sites, sign * step).mul(tf.exp(exponent.mul(sign))));
      return logDetOfChain(factors, Math.min(slices, Math.ceil(beta / LONGEST_PRODUCT)));
    });
    const bosonic = tf.sum(phi.square()).div(2 * step * u);
    return bosonic.sub(particles).sub(holes);
  },

  observables: { charge: response('mu', ({ sites, beta }) => 1 / (sites * beta)) },

  validate({ sites, slices, beta, u }) {
    if (!Number.isInteger(sites) || sites < 3) return `sites must be a whole number from 3 up, not ${sites}`;
    if (!Number.isInteger(slices) || slices < 1) return `slices must be a whole number from 1 up, not ${slices}`;
    if (beta <= 0 || u <= 0) return 'beta and u must be positive';
  },
});
