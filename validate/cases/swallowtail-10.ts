// Swallowtail: weight exp(i (x^5 + -10 x^3 + 5 x^2 + 20 x)) on the real line. Reference by contour quadrature.
import * as tf from '@tensorflow/tfjs';
import { complex, defineModel } from 'thimble-hmc';

const I = complex(0, 1);

export default defineModel({
  name: 'swallowtail-10',
  params: {},
  size: () => 1,
  action: (z) =>
    tf
      .addN([z.pow(5).mul(1), z.pow(3).mul(-10), z.pow(2).mul(5), z.pow(1).mul(20)])
      .sum()
      .mul(I)
      .neg(),
  observables: {
    x: (z) => z.sum(),
  },
  exact: () => ({ x: [-0.72687649, -1.0221832] }),
});
