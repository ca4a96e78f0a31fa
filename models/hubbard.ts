import * as tf from '@tensorflow/tfjs';
import { complex, defineModel, logDetOnePlusProduct, response } from 'thimble-hmc';

/** exp(time × h) for the ring's adjacency matrix h, whose eigenvalues are 2 cos k. */
function hopping(sites: number, time: number): tf.Tensor {
  const momenta = Array.from({ length: sites }, (_, j) => (2 * Math.PI * j) / sites);
  const entry = (distance: number): number =>
    momenta.reduce((sum, k) => sum + Math.exp(2 * time * Math.cos(k)) * Math.cos(k * distance), 0) / sites;
  return tf.tensor(momenta.map((_, x) => momenta.map((__, y) => entry(Math.abs(x - y)))));
}

export default defineModel({
  name: 'hubbard',
  description: 'The Hubbard model on a ring, away from half filling, in the particle-hole basis',
  params: { sites: 4, slices: 16, beta: 4, u: 4, mu: 1.5 },
  fields: ({ sites, slices }) => ({ phi: { shape: [slices, sites] } }),

  action({ phi }, { sites, slices, beta, u, mu }) {
    const step = beta / slices;
    const exponent = complex(tf.mul(mu, step), phi).expandDims(1);
    // One matrix for each time slice: a hop, and then the field on each site.
    const [particles, holes] = [1, -1].map((sign) =>
      logDetOnePlusProduct(hopping(sites, sign * step).mul(tf.exp(exponent.mul(sign)))),
    );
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
