import { Complex } from '../graph/complex';

/**
 * Replaces a complex matrix by its inverse, and gives its log det. This is `graph/invert.ts` in place: that one makes
 * an object of every number, which suits a reference and is too slow for thousands of matrices.
 */
export function eliminate(matrix: Float64Array, size: number): Complex {
  const width = 2 * size;
  const swap = (a: number, b: number): void => {
    const [re, im] = [matrix[a], matrix[a + 1]];
    matrix[a] = matrix[b];
    matrix[a + 1] = matrix[b + 1];
    matrix[b] = re;
    matrix[b + 1] = im;
  };
  const sizeAt = (place: number): number => Math.abs(matrix[place]) + Math.abs(matrix[place + 1]);
  const pivotRows: number[] = [];
  let logModulus = 0;
  let phase = new Complex(1);
  for (let k = 0; k < size; k++) {
    const row = k * width;
    let best = k;
    for (let i = k + 1; i < size; i++) if (sizeAt(i * width + 2 * k) > sizeAt(best * width + 2 * k)) best = i;
    pivotRows.push(best);
    if (best !== k) for (let j = 0; j < width; j += 2) swap(row + j, best * width + j);
    const pivot = new Complex(matrix[row + 2 * k], matrix[row + 2 * k + 1]);
    const modulus = pivot.abs();
    if (modulus === 0) {
      matrix.fill(NaN);
      return new Complex(-Infinity);
    }
    logModulus += Math.log(modulus);
    phase = phase.mul(pivot.div(best === k ? modulus : -modulus));
    const scale = pivot.conj().div(modulus).div(modulus);
    matrix[row + 2 * k] = 1;
    matrix[row + 2 * k + 1] = 0;
    for (let j = row; j < row + width; j += 2) {
      const re = matrix[j];
      matrix[j] = re * scale.re - matrix[j + 1] * scale.im;
      matrix[j + 1] = re * scale.im + matrix[j + 1] * scale.re;
    }
    for (let other = 0; other < size * width; other += width) {
      const re = matrix[other + 2 * k];
      const im = matrix[other + 2 * k + 1];
      if (other === row || (re === 0 && im === 0)) continue;
      matrix[other + 2 * k] = matrix[other + 2 * k + 1] = 0;
      for (let j = 0; j < width; j += 2) {
        matrix[other + j] -= re * matrix[row + j] - im * matrix[row + j + 1];
        matrix[other + j + 1] -= re * matrix[row + j + 1] + im * matrix[row + j];
      }
    }
  }
  for (let k = size - 1; k >= 0; k--) {
    if (pivotRows[k] !== k) for (let i = 0; i < size; i++) swap(i * width + 2 * k, i * width + 2 * pivotRows[k]);
  }
  return new Complex(logModulus, Math.atan2(phase.im + 0, phase.re));
}
