// Plasma lens: weight exp(i 1 ((x - 100)^2/2 + 500/(1 + x^2))) on the real line. Reference by contour quadrature.
import * as tf from '@tensorflow/tfjs';
import { complex, defineModel } from 'thimble-hmc';

const I = complex(0, 1);

export default defineModel({
  name: 'lens-far-source',
  params: {},
  size: () => 1,
  action: (z) =>
    z
      .sub(100)
      .square()
      .div(2)
      .add(tf.div(500, z.square().add(1)))
      .sum()
      .mul(I)
      .mul(-1),
  observables: {
    x: (z) => z.sum(),
  },
  exact: () => ({ x: [106.43367, -1.7681177] }),
});
