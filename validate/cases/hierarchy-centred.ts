// Eight noisy measurements (made-up numbers) of values drawn from N(m, exp(2u)); m ~ N(0, 25), exp(u) half-Cauchy of scale 5. Reference by integrating out the Gaussians.
import * as tf from '@tensorflow/tfjs';
import { defineModel } from 'thimble-hmc';

export default defineModel({
  name: 'hierarchy-centred',
  params: {},
  size: () => 10,
  action: (z) => {
    const [m, u, v] = tf.split(z, [1, 1, 8]);
    const prior = m.square().div(50).add(u.mul(2).exp().div(25).log1p()).add(u.mul(7)).sum();
    return prior.add(
      v
        .sub(m)
        .mul(u.neg().exp())
        .square()
        .add(
          v
            .sub([21.0, 5.0, -6.0, 9.0, 0.0, 3.0, 15.0, 11.0])
            .div([13.0, 9.0, 15.0, 12.0, 10.0, 10.0, 11.0, 16.0])
            .square(),
        )
        .sum()
        .div(2),
    );
  },
  observables: {
    u: (z) => z.slice(1, 1).sum(),
    spread: (z) => z.slice(1, 1).exp().sum(),
  },
  exact: () => ({ u: [0.69822925, 0], spread: [3.2263679, 0] }),
});
