// Euclidean double well V = 1 (x^2 - 4)^2 - 0.1 x on 16 periodic slices of 0.25. Reference by the transfer matrix.
import { defineModel, roll } from 'thimble-hmc';

export default defineModel({
  name: 'tilted-wells',
  params: {},
  size: () => 16,
  action: (z) =>
    roll(z, -1, 0)
      .sub(z)
      .square()
      .div(0.5)
      .add(z.square().sub(4).square().mul(1).sub(z.mul(0.1)).mul(0.25))
      .sum(),
  observables: {
    x: (z) => z.mean(),
  },
  exact: () => ({ x: [1.2667571, 0] }),
});
