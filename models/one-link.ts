import * as tf from '@tensorflow/tfjs';
import { complex, defineModel } from 'thimble-hmc';
import { besselRatio } from 'thimble-hmc/models/exact/bessel';

const I = complex(0, 1);

export default defineModel({
  name: 'one-link',
  description: 'One U(1) link at a chemical potential',
  params: { beta: 1, mu: 0.5 },
  size: () => 1,
  period: 2 * Math.PI,

  action: (x, { beta, mu }) => tf.sum(tf.cos(x.sub(I.mul(mu)))).mul(-beta),
  observables: { link: (x) => tf.sum(tf.exp(x.mul(I))) },

  // Shifting x by i mu makes the action real.
  exact: ({ beta, mu }) => ({ link: [Math.exp(-mu) * besselRatio(beta), 0] }),
});
