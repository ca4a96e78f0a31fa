import * as tf from '@tensorflow/tfjs';
import { complex } from '../../tensor/ops';
import { type Family, sharedRow, slopesOf, standardised } from './family';

/** In widths. Within it a real variable's terms are a parabola, and beyond it they fade. */
const REACH = 3;

/**
 * The constant, an odd and an even term, and for an angle the next two. All are bounded, so that far out the contour
 * runs parallel to the real plane.
 */
export function termsOf(t: tf.Tensor, period: number | undefined): tf.Tensor[] {
  if (period) {
    const [cosine, sine] = [tf.cos(t), tf.sin(t)];
    return [tf.onesLike(t), sine, cosine, cosine.mul(sine).mul(2), cosine.square().sub(sine.square())];
  }
  const bump = tf.reciprocal(t.div(REACH).square().add(1));
  return [tf.onesLike(t), bump.mul(t), bump];
}

/** Each variable is lifted by a function of itself: two harmonics for an angle, and a bump for a real one. */
export const local: Required<Family> = {
  lift: (x, theta, form, period) =>
    tf.addN(termsOf(standardised(x, form), period).map((term, row) => term.mul(sharedRow(theta, row, form)))),

  logDeterminant(x, ...rest) {
    const slopes = slopesOf((point) => local.lift(point, ...rest), x);
    return tf.sum(tf.log(complex(1, slopes)));
  },
};
