import { Curve, knotsOf, type Range } from '../hmc/curve';
import { solvePositive } from '../linear/band';
import { COLUMN } from '../stats/samples';
import { clamp, pooledColumn } from './numbers';

/** The number of values by which a function of τ is kept. */
export const KNOTS = 17;

export type FunctionOfTau = (tau: number) => number;

export function tabulate(range: Range, of: FunctionOfTau): number[] {
  return knotsOf(range, KNOTS).map(of);
}

/** A least-squares polynomial in log(τ + τ₀): such functions follow power laws at small τ, and are smooth beyond. */
export function smooth(
  [low, high]: Range,
  taus: ArrayLike<number>,
  values: ArrayLike<number>,
  degree: number,
): FunctionOfTau {
  const scale = (tau: number): number => Math.log(tau + 0.2 * high);
  const coordinate = (tau: number): number => (2 * (scale(tau) - scale(low))) / (scale(high) - scale(low)) - 1;
  const moments = new Float64Array(2 * degree + 1);
  const right = new Array<number>(degree + 1).fill(0);
  for (let k = 0; k < taus.length; k++) {
    if (!Number.isFinite(values[k])) continue;
    const s = coordinate(taus[k]);
    for (let power = 0, term = 1; power < moments.length; power++, term *= s) {
      moments[power] += term;
      if (power <= degree) right[power] += term * values[k];
    }
  }
  const ridge = (i: number, j: number): number => (i === j && i > 0 ? 1e-7 * moments[0] : 0);
  const coefficients = solvePositive((i, j) => moments[i + j] + ridge(i, j), right) ?? [0];
  return (tau) => coefficients.reduceRight((sum, coefficient) => sum * coordinate(tau) + coefficient, 0);
}

/** The integral of `slope` from the low end to each knot, by Simpson's rule. */
export function integral(range: Range, slope: FunctionOfTau): number[] {
  const width = (range[1] - range[0]) / (KNOTS - 1);
  let sum = 0;
  return knotsOf(range, KNOTS).map((tau, k) => {
    if (k > 0) sum += (width / 6) * (slope(tau - width) + 4 * slope(tau - width / 2) + slope(tau));
    return sum;
  });
}

/** The sum of `weights` near each of `count` equally spaced τ, shared linearly between neighbours. */
export function binned(
  [low, high]: Range,
  count: number,
  taus: ArrayLike<number>,
  weights: (k: number) => number,
): number[] {
  const sums = new Array<number>(count).fill(0);
  for (let k = 0; k < taus.length; k++) {
    const [place, weight] = [((taus[k] - low) / (high - low)) * (count - 1), weights(k)];
    const bin = clamp(Math.floor(place), 0, count - 2);
    if (!Number.isFinite(weight)) continue;
    sums[bin] += weight * (bin + 1 - place);
    sums[bin + 1] += weight * (place - bin);
  }
  return sums;
}

/**
 * The W̃(τ) that gives the least error, from rows that were taken with W̃ = 0. Every τ estimates the same ratio, so each
 * should count inversely to its variance: exp(−W̃) ∝ |⟨w⟩| / ⟨|w|² |O − ⟨O⟩|²⟩ at that τ.
 */
export function bestReweighting(range: Range, rows: Float64Array[], width: number): number[] {
  const column = (index: number): Float64Array => pooledColumn(rows, width, index);
  const [taus, logModuli, phases] = [COLUMN.tau, COLUMN.logWeight, COLUMN.logWeight + 1].map(column);
  const trend = smooth(range, taus, logModuli, 4);
  const moduli = logModuli.map((value, k) => Math.exp(Math.min(value - trend(taus[k]), 30)));

  // A plain mean of each observable is centre enough, and is not thrown by a small average phase.
  const deviations = new Float64Array(taus.length);
  for (let index = COLUMN.observables; index < width; index++) {
    const values = column(index);
    const centre = values.reduce((sum, value) => sum + value, 0) / values.length;
    values.forEach((value, k) => (deviations[k] += (value - centre) ** 2));
  }
  const isConstant = !deviations.some((value) => value > 0);

  const bins = 5;
  const sums = (weights: (k: number) => number): number[] => binned(range, bins, taus, weights);
  const [re, im] = [Math.cos, Math.sin].map((part) => sums((k) => moduli[k] * part(phases[k])));
  const noise = sums((k) => moduli[k] ** 2);
  const variance = isConstant ? noise : sums((k) => moduli[k] ** 2 * deviations[k]);
  const direction = Math.atan2(
    im.reduce((a, b) => a + b),
    re.reduce((a, b) => a + b),
  );
  const logFactors = re.map((_, bin) => {
    const signal = re[bin] * Math.cos(direction) + im[bin] * Math.sin(direction);
    return Math.log(Math.max(signal, Math.sqrt(noise[bin]) / 2) / variance[bin]);
  });
  const highest = Math.max(...logFactors.filter(Number.isFinite), -1e3);
  const factor = new Curve(
    logFactors.map((value) => clamp(value - highest || 0, -5, 0)),
    range,
  );
  return tabulate(range, (tau) => trend(tau) - factor.at(tau));
}
