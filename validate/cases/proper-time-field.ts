// The integral of proper-time.ts, written in N itself: the weight N^(−1/2) exp(2i (N + 1/N)) only oscillates, at both
// ends of the half line. ⟨N⟩ = K_{3/2}(−4i) / K_{1/2}(−4i).
import { complex, defineModel } from 'thimble-hmc';

export default defineModel({
  name: 'proper-time-field',
  params: {},
  fields: () => ({ N: { domain: 'positive' } }),
  action: ({ N }) =>
    N.log()
      .div(2)
      .sub(N.add(N.reciprocal()).mul(complex(0, 2))),
  observables: {
    n: ({ N }) => N,
  },
  exact: () => ({ n: [1, 0.25] }),
});
