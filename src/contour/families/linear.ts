import { seriesProduct } from '../../tensor/ops';
import { classCount, LINEAR_TERMS } from '../learnt';
import { type Family, sharedRow } from './family';

/**
 * y = shift + Σₖ θₖ Tₖ(A) B x, with Chebyshev's polynomials Tₖ. A and B are the real and the imaginary part of the mean
 * Hessian, over the diagonal of A, and A is mapped onto [−1, 1]. For a Gaussian action, y = −A⁻¹B x / 2 takes away the
 * phase to first order in B. Angles are only shifted, and x is 0 in their place.
 */
export const linear: Family = {
  lift(x, theta, form, periods) {
    const offsets = x.sub(form.centres);
    const reals = periods ? offsets.mul(periods.map((period) => (period ? 0 : 1))) : offsets;
    return sharedRow(theta, 0, form).add(seriesProduct(theta.slice(classCount(form), LINEAR_TERMS), reals));
  },
};
