// The weight r^(−1/2) exp(15 i r) on (0, 1) has no saddle: all of the integral comes from the two ends, and one of them
// is singular. The reference is from Gauss's rule in √r.
import { complex, defineModel } from 'thimble-hmc';

export default defineModel({
  name: 'end-points',
  params: {},
  fields: () => ({ r: { domain: [0, 1] } }),
  action: ({ r }) =>
    r
      .log()
      .div(2)
      .sub(r.mul(complex(0, 15))),
  observables: {
    r: ({ r }) => r,
  },
  exact: () => ({ r: [0.12688029, 0.04245742] }),
});
