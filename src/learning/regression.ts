import { addTo, conjugateGradients, dot } from '../linear/iterative';
import { REGRESSION } from './policy';

/** The mean of the rows, each times its weight. */
function weightedMean(rows: Float64Array[], weightOf: (row: Float64Array, n: number) => number): Float64Array {
  const sum = new Float64Array(rows[0].length);
  rows.forEach((row, n) => addTo(sum, weightOf(row, n) / rows.length, row));
  return sum;
}

/** Each column with a mean of zero and a spread of one, and the spreads that they had. */
function standardised(rows: Float64Array[]): { standard: Float64Array[]; widths: Float64Array } {
  // Taking the first row off leaves a constant column at exactly zero, where its mean would leave rounding.
  const standard = rows.map((row) => row.slice());
  for (const row of standard) for (let k = 0; k < row.length; k++) row[k] -= rows[0][k];
  const centres = weightedMean(standard, () => 1);
  const variances = new Float64Array(centres.length);
  for (const row of standard) {
    for (let k = 0; k < row.length; k++) variances[k] += (row[k] -= centres[k]) ** 2 / rows.length;
  }
  const widths = variances.map((variance) => Math.sqrt(variance) || 1);
  for (const row of standard) for (let k = 0; k < row.length; k++) row[k] /= widths[k];
  return { standard, widths };
}

/**
 * The coefficients with which `rows` best give `targets`, but for a constant. Conjugate gradients on the normal
 * equations need no matrix, whose size would be the square of the number of terms.
 */
export function regress(rows: Float64Array[], targets: ArrayLike<number>): Float64Array {
  const { standard, widths } = standardised(rows);
  const normal = (direction: Float64Array): Float64Array =>
    weightedMean(standard, (row) => dot(row, direction)).map((value, k) => value + REGRESSION.ridge * direction[k]);
  const right = weightedMean(standard, (_, n) => targets[n]);
  return conjugateGradients(normal, right, REGRESSION).map((value, k) => value / widths[k]);
}
