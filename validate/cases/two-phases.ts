// Two phases of equal weight and very different Re S. Integrating out y leaves exp(-h (x^2 - 1)^2), so <x> = 0.
import * as tf from '@tensorflow/tfjs';
import { defineModel } from 'thimble-hmc';

export default defineModel({
  name: 'two-phases',
  params: { n: 40, h: 40, c: 0.7 },
  size: ({ n }) => n + 1,
  action(z, { n, h, c }) {
    const [x, y] = [z.gather(0), z.slice(1)];
    const stiffness = y
      .square()
      .sum()
      .mul(tf.exp(x.mul(2 * c)))
      .div(2);
    return x
      .square()
      .sub(1)
      .square()
      .mul(h)
      .add(stiffness)
      .sub(x.mul(c * n));
  },
  observables: { x: (z) => z.gather(0) },
  exact: () => ({ x: [0, 0] }),
});
