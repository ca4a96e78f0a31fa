import * as tf from '@tensorflow/tfjs';
import { complex, defineModel, response, roll } from 'thimble-hmc';
import { exact } from 'thimble-hmc/models/exact/bose-gas';

export default defineModel({
  name: 'bose-gas',
  description: 'The relativistic Bose gas: complex φ⁴ at finite density on a periodic lattice',
  params: { size: 4, dims: 2, m: 1, mu: 0.5, coupling: 1 },
  size: ({ size, dims }) => 2 * size ** dims,

  action(z, { size, dims, m, mu, coupling }) {
    // φ = (a + ib)/√2. With φ* written out in a and b, φ*ₓ φᵧ = (aₓaᵧ + bₓbᵧ)/2 + i (aₓbᵧ − bₓaᵧ)/2 is holomorphic.
    const [a, b] = tf.unstack(z.reshape([2, ...Array<number>(dims).fill(size)]));
    const squared = a.square().add(b.square()).div(2);
    let local = squared.mul(2 * dims + m * m).add(squared.square().mul(coupling));
    for (let axis = 0; axis < dims; axis++) {
      const [aNext, bNext] = [roll(a, -1, axis), roll(b, -1, axis)];
      const even = a.mul(aNext).add(b.mul(bNext));
      const odd = a.mul(bNext).sub(b.mul(aNext));
      // e^(−mu) φ*ₓ φᵧ + e^mu φ*ᵧ φₓ, where only time, the first axis, feels mu.
      local = local.sub(axis > 0 ? even : complex(even.mul(tf.cosh(mu)), odd.mul(tf.sinh(mu).neg())));
    }
    return local.sum();
  },

  observables: {
    phiSquared: (z) => z.square().mean(),
    density: response('mu', ({ size, dims }) => size ** -dims),
  },

  exact,
  validate({ size, dims, m, mu, coupling }) {
    if (!Number.isInteger(size) || size < 1) return `size must be a whole number from 1 up, not ${size}`;
    if (!Number.isInteger(dims) || dims < 1 || dims > 16)
      return `dims must be a whole number from 1 to 16, not ${dims}`;
    if (coupling < 0) return 'coupling must not be negative, or the integral diverges';
    if (coupling === 0 && 2 * Math.cosh(mu) - 2 >= m * m) return 'the free gas diverges unless 2 cosh(mu) − 2 < m²';
  },
});
