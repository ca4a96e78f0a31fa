// Numerical checks of what a model claims, at fixed points. A value that is not finite fails no comparison here:
// it shows only that the point was ill chosen.
import { Complex } from '../../graph/complex';
import { wrap } from '../../periods';

/** A point near the real plane, but off it, where cuts and zeros tend to lie. */
export function testPoint(size: number, random: () => number): Complex[] {
  return Array.from({ length: size }, () => new Complex(0.2 + 0.6 * random(), 0.02 + 0.05 * random()));
}

/** The difference of two actions, less the multiple of 2πi that exp(−S) does not see. */
export function actionDifference(a: Complex, b: Complex): Complex {
  const { re, im } = a.sub(b);
  return new Complex(re, wrap(im, 2 * Math.PI));
}
