// An angle beside a real variable: S = −2 cos a + x²/2 − i x cos a. The integral over x leaves the weight
// exp(2 cos a − cos² a / 2), and ⟨x⟩ = i ⟨cos a⟩. The reference is from the trapezoid rule in a.
import { complex, defineModel } from 'thimble-hmc';

export default defineModel({
  name: 'angle-and-real',
  params: {},
  fields: () => ({ a: { domain: 'angle' }, x: {} }),
  action: ({ a, x }) =>
    x
      .square()
      .div(2)
      .sub(a.cos().mul(complex(2, x))),
  observables: {
    c: ({ a }) => a.cos(),
    x: ({ x }) => x,
  },
  exact: () => ({ c: [0.64882632, 0], x: [0, 0.64882632] }),
});
