import * as tf from '@tensorflow/tfjs';
import { complex } from '../../tensor/ops';
import { type Family, sharedRow, slopesOf, standardised } from './family';

/** In widths. Within it a real variable's terms are a parabola, and beyond it they fade. */
const REACH = 3;

/** All are bounded, so that far out the contour runs parallel to the real plane. */
function termsOf(t: tf.Tensor, isAngle: boolean): tf.Tensor[] {
  if (isAngle) {
    const [cosine, sine] = [tf.cos(t), tf.sin(t)];
    return [tf.onesLike(t), cosine, sine, cosine.square().sub(sine.square()), cosine.mul(sine).mul(2)];
  }
  const bump = tf.reciprocal(t.div(REACH).square().add(1));
  return [tf.onesLike(t), bump.mul(t), bump];
}

/** Each variable is lifted by a function of itself: two harmonics for an angle, and a bump for a real one. */
export const local: Required<Family> = {
  lift: (x, theta, form, period) =>
    tf.addN(termsOf(standardised(x, form), Boolean(period)).map((term, row) => term.mul(sharedRow(theta, row, form)))),

  logDeterminant(x, ...rest) {
    const slopes = slopesOf((point) => local.lift(point, ...rest), x);
    return tf.sum(tf.log(complex(1, slopes)));
  },
};
