import * as tf from '@tensorflow/tfjs';
import { complex, defineModel, logDet, response, roll } from 'thimble-hmc';
import { exact } from 'thimble-hmc/models/exact/thirring';
import { derivatives } from 'thimble-hmc/models/hand/thirring';

export default defineModel({
  name: 'thirring',
  description: 'The Thirring model in 0+1 dimensions: staggered fermions at finite density on n time slices',
  params: { n: 8, g2: 1 / 6, m: 1, mu: 1 },
  size: ({ n }) => n,
  period: 2 * Math.PI,

  action(field, { n, g2, m, mu }) {
    // Fermions are antiperiodic, so the link that wraps round changes sign.
    const halves = Array.from({ length: n }, (_, t) => [t === n - 1 ? -0.5 : 0.5]);
    const hop = roll(tf.eye(n), 1, 1).mul(halves);
    const exponent = complex(mu, field).reshape([n, 1]);
    const forward = hop.mul(tf.exp(exponent));
    const backward = hop.mul(tf.exp(exponent.neg())).transpose();
    const dirac = tf.eye(n).mul(m).add(forward).sub(backward);
    const bosonic = tf.sum(tf.sub(1, tf.cos(field))).div(2 * g2);
    return bosonic.sub(logDet(dirac));
  },

  observables: {
    density: response('mu', ({ n }) => 1 / n),
    condensate: response('m', ({ n }) => 1 / n),
  },

  derivatives,
  exact,
  validate({ n, g2 }) {
    if (n < 2 || n % 2 !== 0) return `n must be an even number from 2 up, not ${n}`;
    if (g2 <= 0) return 'g2 must be positive';
  },
});
