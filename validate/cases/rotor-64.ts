// Quantum rotor on 64 slices: S = -16 sum cos d - 1 i Q, d = x(t+1) - x(t), Q = sum sin d / 2 pi. Reference by the character expansion.
import * as tf from '@tensorflow/tfjs';
import { complex, defineModel, roll } from 'thimble-hmc';

const I = complex(0, 1);
const step = (z: tf.Tensor) => roll(z, -1, 0).sub(z);
const charge = (z: tf.Tensor) =>
  step(z)
    .sin()
    .sum()
    .div(2 * Math.PI);

export default defineModel({
  name: 'rotor-64',
  params: {},
  size: () => 64,
  period: 2 * Math.PI,
  action: (z) => step(z).cos().sum().mul(-16).sub(charge(z).mul(I).mul(1)),
  observables: {
    q2: (z) => charge(z).square(),
  },
  exact: () => ({ q2: [0.00896002, 0] }),
});
