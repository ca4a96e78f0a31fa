// Two-site Hubbard model, U = 4, beta = 8, mu = 0, 16 slices, exponential hopping. The observable is the squared time sum of the field on a site. Reference from the Fock-space transfer matrix.
import * as tf from '@tensorflow/tfjs';
import { complex, defineModel, logDet } from 'thimble-hmc';

const I = complex(0, 1);
const hop = [
  [Math.cosh(0.5), Math.sinh(0.5)],
  [Math.sinh(0.5), Math.cosh(0.5)],
];
const species = (z: tf.Tensor, sign: number) => {
  const slices = tf.unstack(z.reshape([16, 1, 2]).mul(I).add(0.0).mul(sign).exp());
  return logDet(
    slices
      .map((row) => row.mul(hop))
      .reduce((a, b) => tf.matMul(a, b))
      .add(tf.eye(2)),
  );
};

export default defineModel({
  name: 'hubbard-two-sites-cold',
  params: {},
  size: () => 32,
  action: (z) => z.square().sum().div(4.0).sub(species(z, 1)).sub(species(z, -1)),
  observables: {
    total2: (z) => z.reshape([16, 2]).sum(0).square().mean(),
  },
  exact: () => ({ total2: [25.951803, 0] }),
});
