// Plasma lens: weight exp(i 10 (x^2/2 + 10/(1 + (x - 4)^2))) on the real line; three images. Reference by contour quadrature.
import * as tf from '@tensorflow/tfjs';
import { complex, defineModel } from 'thimble-hmc';

const I = complex(0, 1);

export default defineModel({
  name: 'lens-beside-source',
  params: {},
  size: () => 1,
  action: (z) =>
    z
      .square()
      .div(2)
      .add(tf.div(10, z.sub(4).square().add(1)))
      .sum()
      .mul(I)
      .mul(-10),
  observables: {
    x: (z) => z.sum(),
  },
  exact: () => ({ x: [1.5054235, 0.32983808] }),
});
