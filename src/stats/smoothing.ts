import { solvePositive } from '../linear/band';
import { clamp } from './descriptive';

/** Keeps a fit defined where there are fewer distinct points than coefficients. */
const RIDGE = 1e-7;

/** By least squares, for points within about ±1. Values that are not finite are left out. */
export function fitPolynomial(
  points: ArrayLike<number>,
  values: ArrayLike<number>,
  degree: number,
): (point: number) => number {
  const moments = new Float64Array(2 * degree + 1);
  const right = new Array<number>(degree + 1).fill(0);
  for (let k = 0; k < points.length; k++) {
    if (!Number.isFinite(values[k])) continue;
    for (let power = 0, term = 1; power < moments.length; power++, term *= points[k]) {
      moments[power] += term;
      if (power <= degree) right[power] += term * values[k];
    }
  }
  const ridge = (i: number, j: number): number => (i === j && i > 0 ? RIDGE * moments[0] : 0);
  const coefficients = solvePositive((i, j) => moments[i + j] + ridge(i, j), right) ?? [0];
  return (point) => coefficients.reduceRight((sum, coefficient) => sum * point + coefficient, 0);
}

/** The sum of `weights` near each of `count` equally spaced places, shared linearly between neighbours. */
export function binned(
  [low, high]: readonly [number, number],
  count: number,
  points: ArrayLike<number>,
  weights: (k: number) => number,
): number[] {
  const sums = new Array<number>(count).fill(0);
  for (let k = 0; k < points.length; k++) {
    const [place, weight] = [((points[k] - low) / (high - low)) * (count - 1), weights(k)];
    const bin = clamp(Math.floor(place), 0, count - 2);
    if (!Number.isFinite(weight)) continue;
    sums[bin] += weight * (bin + 1 - place);
    sums[bin + 1] += weight * (place - bin);
  }
  return sums;
}
