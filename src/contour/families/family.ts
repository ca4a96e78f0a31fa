import * as tf from '@tensorflow/tfjs';
import type { Periods } from '../../periods';
import { classCount, type ContourForm, type Sites } from '../learnt';

/** Start contours z = x + i y(x; θ), among which warm-up looks for the one with the largest average phase. */
export interface Family {
  /** y, which must be linear in θ. */
  lift(x: tf.Tensor, theta: tf.Tensor, form: ContourForm, periods: Periods): tf.Tensor;
  /**
   * log det(1 + i ∂y/∂x), in far fewer than N² operations. It is absent where that is the same at every x, and so
   * cancels in every mean.
   */
  logDeterminant?(x: tf.Tensor, theta: tf.Tensor, form: ContourForm, periods: Periods): tf.Tensor;
}

export function standardised(x: tf.Tensor, { centres, scales }: Sites): tf.Tensor {
  return x.sub(centres).div(scales);
}

/** θ begins with rows that have an entry for each class. This gives each variable its own from one, in its units. */
export function sharedRow(theta: tf.Tensor, row: number, sites: Sites): tf.Tensor {
  const first = row * classCount(sites);
  return tf
    .gather(
      theta,
      sites.classes.map((own) => first + own),
    )
    .mul(sites.scales);
}

/** The diagonal of a map's Jacobian, if it has nothing else: reverse mode gives the sum of its rows. */
export function slopesOf(map: (x: tf.Tensor) => tf.Tensor, x: tf.Tensor): tf.Tensor {
  return tf.grad(map)(x, tf.onesLike(x));
}
