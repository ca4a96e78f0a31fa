import * as tf from '@tensorflow/tfjs';
import { sparseProduct } from '../../tensor/ops';
import { classCount, LINEAR_TERMS } from '../learnt';
import { type Family, sharedRow } from './family';

/** The places in `matrices` of the mean Hessian's parts, over its real diagonal. A is mapped onto [−1, 1]. */
const [A, B] = [0, 1];

/**
 * y = shift + Σₖ θₖ Tₖ(A) B x, with Chebyshev's polynomials Tₖ. For a Gaussian action with the Hessian A + iB, the
 * contour y = −A⁻¹B x / 2 takes away the phase to first order in B.
 */
export const linear: Family = {
  lift(x, theta, form) {
    const terms = [sparseProduct(B, x.sub(form.centres))];
    terms.push(sparseProduct(A, terms[0]));
    for (let k = 2; k < LINEAR_TERMS; k++)
      terms.push(
        sparseProduct(A, terms[k - 1])
          .mul(2)
          .sub(terms[k - 2]),
      );
    const weighted = terms.map((term, k) => term.mul(theta.slice(classCount(form) + k, 1)));
    return tf.addN([sharedRow(theta, 0, form), ...weighted]);
  },
};
