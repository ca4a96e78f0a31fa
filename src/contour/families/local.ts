import * as tf from '@tensorflow/tfjs';
import type { Periods } from '../../periods';
import { complex } from '../../tensor/ops';
import { byKind } from '../by-kind';
import { angleClasses, classCount, LOCAL_TERMS, type Sites } from '../learnt';
import { type Family, sharedRow, slopesOf, standardised } from './family';

/** In widths. Within it a real variable's terms are a parabola, and beyond it they fade. */
const REACH = 3;

/**
 * The constant, an odd and an even term, and for an angle the next two. All are bounded, so that far out the contour
 * runs parallel to the real plane.
 */
export function termsOf(all: tf.Tensor, periods: Periods): tf.Tensor[] {
  return byKind(periods, all.size, (period, own) => {
    const t = own(all);
    if (period) {
      const [cosine, sine] = [tf.cos(t), tf.sin(t)];
      return [tf.onesLike(t), sine, cosine, cosine.mul(sine).mul(2), cosine.square().sub(sine.square())];
    }
    const bump = tf.reciprocal(t.div(REACH).square().add(1));
    return [tf.onesLike(t), bump.mul(t), bump];
  });
}

/** Each variable's parameter for one term. After the shared rows, θ has entries only for the classes of angles. */
function coefficientsOf(theta: tf.Tensor, row: number, sites: Sites, periods: Periods): tf.Tensor {
  const { shared } = LOCAL_TERMS;
  if (row < shared) return sharedRow(theta, row, sites);
  const owners = angleClasses(sites, periods);
  const first = shared * classCount(sites) + (row - shared) * owners.length;
  // A real variable may read any entry, since its term is zero.
  return theta.gather(sites.classes.map((own) => first + Math.max(0, owners.indexOf(own)))).mul(sites.scales);
}

/** Each variable is lifted by a function of itself: two harmonics for an angle, and a bump for a real one. */
export const local: Required<Family> = {
  lift: (x, theta, form, periods) =>
    tf.addN(
      termsOf(standardised(x, form), periods).map((term, row) => term.mul(coefficientsOf(theta, row, form, periods))),
    ),

  logDeterminant(x, ...rest) {
    const slopes = slopesOf((point) => local.lift(point, ...rest), x);
    return tf.sum(tf.log(complex(1, slopes)));
  },
};
