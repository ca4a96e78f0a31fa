// A positive field whose weight r² exp(−(1 − 3i) r / 10⁴) lies far from r = 1, beside the variables of angle-and-real.ts
// with x in other units. ⟨r⟩ = 3 × 10⁴ / (1 − 3i).
import { complex, defineModel } from 'thimble-hmc';

export default defineModel({
  name: 'far-scale',
  params: {},
  fields: () => ({ x: {}, r: { domain: 'positive' }, a: { domain: 'angle' } }),
  action({ x, r, a }) {
    const y = x.div(100);
    const radial = r.div(1e4).mul(complex(1, -3)).sub(r.log().mul(2));
    return radial.add(y.square().div(2)).sub(a.cos().mul(complex(2, y)));
  },
  observables: {
    r: ({ r }) => r.div(1e4),
    c: ({ a }) => a.cos(),
  },
  exact: () => ({ r: [0.3, 0.9], c: [0.64882632, 0] }),
});
