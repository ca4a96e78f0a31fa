import * as tf from '@tensorflow/tfjs';
import { complex, defineModel } from 'thimble-hmc';

export default defineModel({
  name: 'airy',
  params: { a: 1 },
  size: () => 1,
  action: (z, { a }) => tf.sum(z.pow(3).div(3).add(z.mul(a))).mul(complex(0, -1)),
  observables: { position: (z) => z.sum() },
});
