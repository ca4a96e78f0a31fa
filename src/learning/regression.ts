import { dot, mean } from '../stats/descriptive';
import { REGRESSION } from './policy';

/**
 * The coefficients with which `rows` best give `targets`, but for a constant. Conjugate gradients on the normal
 * equations need no matrix, whose size would be the square of the number of terms.
 */
export function regress(rows: Float64Array[], targets: ArrayLike<number>): Float64Array {
  const centres = rows[0].map((_, k) => mean(rows.map((row) => row[k])));
  const widths = centres.map((centre, k) => Math.sqrt(mean(rows.map((row) => (row[k] - centre) ** 2))) || 1);
  const standard = rows.map((row) => row.map((value, k) => (value - centres[k]) / widths[k]));
  const weightedMean = (weightOf: (row: Float64Array, n: number) => number): Float64Array => {
    const sum = new Float64Array(centres.length);
    standard.forEach((row, n) => {
      const weight = weightOf(row, n) / standard.length;
      for (let k = 0; k < sum.length; k++) sum[k] += weight * row[k];
    });
    return sum;
  };

  const solution = new Float64Array(centres.length);
  const residual = weightedMean((_, n) => targets[n]);
  const direction = residual.slice();
  let squared = dot(residual, residual);
  const enough = REGRESSION.tolerance * squared;
  for (let step = 0; step < REGRESSION.steps && squared > enough; step++) {
    const image = weightedMean((row) => dot(row, direction)).map((value, k) => value + REGRESSION.ridge * direction[k]);
    const [length, before] = [squared / dot(direction, image), squared];
    direction.forEach(
      (value, k) => ([solution[k], residual[k]] = [solution[k] + length * value, residual[k] - length * image[k]]),
    );
    squared = dot(residual, residual);
    direction.forEach((value, k) => (direction[k] = residual[k] + (squared / before) * value));
  }
  return solution.map((value, k) => value / widths[k]);
}
