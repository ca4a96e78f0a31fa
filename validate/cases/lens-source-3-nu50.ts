// Plasma lens: weight exp(i 50 ((x - 3)^2/2 + 6/(1 + x^2))) on the real line. Reference by contour quadrature.
import * as tf from '@tensorflow/tfjs';
import { complex, defineModel } from 'thimble-hmc';

const I = complex(0, 1);

export default defineModel({
  name: 'lens-source-3-nu50',
  params: {},
  size: () => 1,
  action: (z) =>
    z
      .sub(3)
      .square()
      .div(2)
      .add(tf.div(6, z.square().add(1)))
      .sum()
      .mul(I)
      .mul(-50),
  observables: {
    x: (z) => z.sum(),
  },
  exact: () => ({ x: [3.0344584, -1.2496984] }),
});
