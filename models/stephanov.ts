import * as tf from '@tensorflow/tfjs';
import { complex, defineModel, logDet, response } from 'thimble-hmc';
import { exact } from 'thimble-hmc/models/exact/stephanov';

export default defineModel({
  name: 'stephanov',
  description: 'The chiral random matrix model of QCD at finite density, with one flavour and n × n blocks',
  params: { n: 2, m: 0.004, mu: 0.6 },
  size: ({ n }) => 2 * n * n,

  action(z, { n, m, mu }) {
    const [x, y] = tf.unstack(z.reshape([2, n, n]));
    // W† is written out in X and Y, and so is holomorphic in them.
    const w = complex(x, y);
    const wDagger = complex(x, y.neg()).transpose();
    const [mass, potential] = [tf.eye(n).mul(m), tf.eye(n).mul(mu)];
    const upper = tf.concat([mass, complex(potential, w)], 1);
    const lower = tf.concat([complex(potential, wDagger), mass], 1);
    const gaussian = z.square().sum().sub(tf.square(mu)).mul(n);
    return gaussian.sub(logDet(tf.concat([upper, lower])));
  },

  observables: {
    density: response('mu', ({ n }) => 1 / (2 * n)),
    condensate: response('m', ({ n }) => 1 / (2 * n)),
  },

  exact,
  validate({ n }) {
    if (!Number.isInteger(n) || n < 1) return `n must be a whole number from 1 up, not ${n}`;
  },
});
