import * as tf from '@tensorflow/tfjs';
import type { Periods } from '../../periods';
import { complex } from '../../tensor/ops';
import { type ContourForm, linkClassCount, localParameterCount } from '../learnt';
import { type Family, slopesOf, standardised } from './family';
import { local, termsOf } from './local';

/** The lift, with each variable read from `own`, and its neighbours from `others`. */
function liftOf(own: tf.Tensor, others: tf.Tensor, theta: tf.Tensor, form: ContourForm, periods: Periods): tf.Tensor {
  const { links = [], scales } = form;
  const [lifted, sources, classes] = [0, 1, 2].map((column) => links.map((link) => link[column]));
  const [, ownOdd] = termsOf(standardised(own, form), periods).map((term) => term.gather(lifted));
  const [one, odd, even] = termsOf(standardised(others, form), periods).map((term) => term.gather(sources));
  const first = localParameterCount(form, periods);
  const weighted = [one, odd, even, ownOdd.mul(odd)].map((term, row) =>
    term.mul(theta.gather(classes.map((link) => first + row * linkClassCount(form) + link))),
  );
  const sums = tf.unsortedSegmentSum(tf.addN(weighted), lifted, scales.length);
  return local.lift(own, theta, form, periods).add(sums.mul(scales));
}

/**
 * The local family, and terms to second order in each variable's neighbours. Only neighbours that come before it count,
 * so the Jacobian is triangular. That loses little, since either variable of a pair can cancel a phase in both.
 */
export const neighbours: Family = {
  lift: (x, ...rest) => liftOf(x, x, ...rest),

  logDeterminant(x, ...rest) {
    const slopes = slopesOf((own) => liftOf(own, x, ...rest), x.clone());
    return tf.sum(tf.log(complex(1, slopes)));
  },
};
