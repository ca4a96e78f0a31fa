import * as tf from '@tensorflow/tfjs';
import { complex, defineModel, response, roll } from 'thimble-hmc';

/** Iₙ(x), by the trapezoid rule, which converges exponentially on a circle. */
function bessel(order: number, x: number): number {
  const angles = Array.from({ length: 128 }, (_, k) => (2 * Math.PI * k) / 128);
  return angles.reduce((sum, angle) => sum + Math.exp(x * Math.cos(angle)) * Math.cos(order * angle), 0) / 128;
}

export default defineModel({
  name: 'xy',
  description: 'A ring of rotors at a chemical potential, where no variable gains from a lift of its own',
  params: { n: 24, beta: 2, mu: 0.4 },
  size: ({ n }) => n,
  period: 2 * Math.PI,
  action: (angles, { beta, mu }) => tf.sum(tf.cos(angles.sub(roll(angles, 1)).sub(complex(0, mu)))).mul(-beta),
  observables: { charge: response('mu') },

  // Z = Σ over charges q of (I_q(β) exp(μq))ⁿ.
  exact({ n, beta, mu }) {
    const charges = Array.from({ length: 17 }, (_, k) => k - 8);
    const weights = charges.map((q) => ((bessel(q, beta) / bessel(0, beta)) * Math.exp(mu * q)) ** n);
    const total = weights.reduce((sum, weight) => sum + weight);
    return { charge: [(n * weights.reduce((sum, weight, k) => sum + weight * charges[k], 0)) / total, 0] };
  },
});
