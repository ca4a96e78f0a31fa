import * as tf from '@tensorflow/tfjs';
import { complex, defineModel, roll } from 'thimble-hmc';

export default defineModel({
  name: 'keldysh',
  description: 'An anharmonic oscillator in real time at finite temperature, on the Schwinger–Keldysh path',
  params: { steps: 8, thermal: 4, time: 1, beta: 1, m: 1, coupling: 24 },
  size: ({ steps, thermal }) => 2 * steps + thermal,

  action(x, { steps, thermal, time, beta, m, coupling }) {
    // The path runs forward in time, back again, and then down the imaginary axis to close on itself.
    const spacings = tf.concat([
      tf.fill([steps], time / steps),
      tf.fill([steps], -time / steps),
      complex(0, tf.fill([thermal], -beta / thermal)),
    ]);
    const potential = tf.add(x.pow(2).mul((m * m) / 2), x.pow(4).mul(coupling / 24));
    const kinetic = tf.squaredDifference(roll(x, -1), x).div(spacings.mul(2));
    const trapezoids = potential.add(roll(potential, -1)).mul(spacings.div(2));
    return kinetic.sub(trapezoids).sum().mul(complex(0, -1));
  },

  // ⟨x(t) x(0)⟩ at each time on the forward branch.
  observables: { correlator: (x, { steps }) => x.slice(0, steps + 1).mul(x.gather(0)) },

  validate({ steps, thermal, time, beta, m, coupling }) {
    const wrong = [steps, thermal].find((count) => !Number.isInteger(count) || count < 1);
    if (wrong !== undefined) return `steps and thermal must be whole numbers from 1 up, not ${wrong}`;
    if (time <= 0 || beta <= 0) return 'time and beta must be positive';
    if (coupling < 0 || (coupling === 0 && m === 0)) return 'the potential must confine: give coupling > 0, or m ≠ 0';
  },
});
