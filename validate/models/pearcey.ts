import * as tf from '@tensorflow/tfjs';
import { complex, defineModel } from 'thimble-hmc';

export default defineModel({
  name: 'pearcey',
  params: { x: -3, y: 1 },
  size: () => 1,
  action: (z, { x, y }) => tf.sum(z.pow(4).add(z.square().mul(x)).add(z.mul(y))).mul(complex(0, -1)),
  observables: { position: (z) => z.sum() },
});
