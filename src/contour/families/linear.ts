import { seriesProduct } from '../../tensor/ops';
import { classCount, LINEAR_TERMS } from '../learnt';
import { type Family, sharedRow } from './family';

/**
 * y = shift + Σₖ θₖ Tₖ(A) B x, with Chebyshev's polynomials Tₖ. A and B are the real and the imaginary part of the mean
 * Hessian, over the diagonal of A, and A is mapped onto [−1, 1]. For a Gaussian action, y = −A⁻¹B x / 2 takes away the
 * phase to first order in B.
 */
export const linear: Family = {
  lift: (x, theta, form) =>
    sharedRow(theta, 0, form).add(seriesProduct(theta.slice(classCount(form), LINEAR_TERMS), x.sub(form.centres))),
};
