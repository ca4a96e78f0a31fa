import * as tf from '@tensorflow/tfjs';
import { complex, defineModel, response } from 'thimble-hmc';
import { exact } from 'thimble-hmc/models/exact/quartic';
import { derivatives } from 'thimble-hmc/models/hand/quartic';

export default defineModel({
  name: 'quartic',
  description: 'Real-time evolution of a wave packet in the potential c2 x² + c4 x⁴, in n time steps',
  params: { n: 9, time: 2, xf: 0, mass: 1, c2: 0, c4: 1 / 24, gamma: 1, alpha: 1 },
  size: ({ n }) => n,

  action(x, { n, time, xf, mass, c2, c4, gamma, alpha }) {
    const dt = time / n;
    const path = tf.concat([x, tf.reshape(xf, [1])]);
    const potential = path.pow(2).mul(c2).add(path.pow(4).mul(c4));
    const kinetic = tf.squaredDifference(path.slice(1), x).mul(mass / (2 * dt));
    const trapezoids = tf.add(potential.slice(0, n), potential.slice(1)).mul(dt / 2);
    const packet = tf.squaredDifference(x.gather(0), alpha).mul(gamma / 4);
    return kinetic.sub(trapezoids).sum().mul(complex(0, -1)).add(packet);
  },

  // Its mean is ∂ log Ψ(xf) / ∂xf.
  observables: { logDerivative: response('xf') },

  derivatives,
  exact,
  validate({ n, time, mass, gamma }) {
    if (!Number.isInteger(n) || n < 1) return `n must be a whole number from 1 up, not ${n}`;
    if (time <= 0 || mass <= 0) return 'time and mass must be positive';
    if (gamma < 0) return 'gamma must not be negative, or the wave packet grows without bound';
  },
});
