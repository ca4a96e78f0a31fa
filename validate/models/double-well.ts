import * as tf from '@tensorflow/tfjs';
import { complex, defineModel } from 'thimble-hmc';

export default defineModel({
  name: 'double-well',
  params: { re: -2, im: 2, field: 1 },
  size: () => 1,
  action: (z, { re, im, field }) =>
    tf.sum(
      z
        .pow(4)
        .div(4)
        .add(z.square().mul(complex(re, im)).div(2))
        .add(z.mul(complex(0.3, field))),
    ),
  observables: { position: (z) => z.sum(), square: (z) => z.square().sum() },
});
