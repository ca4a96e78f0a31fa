// S = 20 x^2 (x - 2)^2 - 0.5 i x, with equal wells at 0 and 2. Reference by real quadrature.
import { complex, defineModel } from 'thimble-hmc';

export default defineModel({
  name: 'wells-at-0-and-2',
  params: {},
  size: () => 1,
  action: (z) =>
    z
      .mul(z.sub(2))
      .square()
      .mul(20)
      .sub(z.mul(complex(0, 0.5)))
      .sum(),
  observables: {
    x: (z) => z.sum(),
  },
  exact: () => ({ x: [1.0, 0.53790806] }),
});
