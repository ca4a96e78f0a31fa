import { knotsOf, type Range } from '../hmc/curve';
import { fitPolynomial } from '../stats/smoothing';
import { CURVES } from './policy';

export type FunctionOfTau = (tau: number) => number;

/** A function of τ as a sampler keeps it. */
export function tabulate(range: Range, of: FunctionOfTau): number[] {
  return knotsOf(range, CURVES.knots).map(of);
}

/** A least-squares polynomial in log(τ + τ₀). */
export function smooth(
  [low, high]: Range,
  taus: ArrayLike<number>,
  values: ArrayLike<number>,
  degree: number,
): FunctionOfTau {
  const scale = (tau: number): number => Math.log(tau + CURVES.offset * high);
  const coordinate = (tau: number): number => (2 * (scale(tau) - scale(low))) / (scale(high) - scale(low)) - 1;
  const polynomial = fitPolynomial(Float64Array.from(taus, coordinate), values, degree);
  return (tau) => polynomial(coordinate(tau));
}
