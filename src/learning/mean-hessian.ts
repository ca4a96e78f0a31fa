import type { CompiledAction, ComplexArray } from '../kernel/compiled-action';
import { largestEigenvalue } from '../linear/iterative';
import { diagonalOf, entriesIn, mapEntries, type SparseMatrix, times } from '../linear/sparse';
import { isAngle, type Periods } from '../periods';
import { HESSIAN } from './policy';

/** Its real and its imaginary part, for an action whose Hessian is sparse. It takes O(N) of time and memory. */
export function meanSparseHessian(action: CompiledAction, all: ComplexArray[]): [SparseMatrix, SparseMatrix] {
  const mean = action.meanHessian(all.slice(0, HESSIAN.points));
  const partOf = (part: number): SparseMatrix =>
    mean.map(({ columns, values }) => ({ columns, values: columns.map((_, k) => values[2 * k + part]) }));
  return [partOf(0), partOf(1)];
}

/**
 * The matrices A and B of the linear family. Over the diagonal, they do not depend on the variables' units. Nothing,
 * if the real part does not confine every variable, or if there is no imaginary part to cancel. Angles are left out,
 * since a contour that is tilted along one does not close.
 */
export function linearMatrices(hessian: [SparseMatrix, SparseMatrix], periods?: Periods): SparseMatrix[] | undefined {
  const [real, imaginary] = hessian.map((matrix, part) =>
    matrix.map(({ columns, values }, i) => {
      if (isAngle(periods, i)) return { columns: [i], values: [part === 0 ? 1 : 0] };
      return { columns, values: values.map((value, k) => (isAngle(periods, columns[k]) ? 0 : value)) };
    }),
  );
  const diagonal = diagonalOf(real);
  const isFinite = [...real, ...imaginary].every(({ values }) => values.every(Number.isFinite));
  if (!isFinite || !diagonal.every((entry) => entry > 0)) return undefined;
  const unitDiagonal = mapEntries(real, (value, i, j) => value / Math.sqrt(diagonal[i] * diagonal[j]));
  const { iterations, margin } = HESSIAN.spectrum;
  const top = margin * largestEigenvalue((vector) => times(unitDiagonal, vector), real.length, iterations);
  const tidied = (value: number, i: number, j: number): number =>
    Math.abs(value) * Math.sqrt(diagonal[i] / diagonal[j]) > HESSIAN.negligible
      ? Number(value.toPrecision(HESSIAN.digits))
      : 0;
  const a = mapEntries(real, (value, i, j) => tidied((2 * value) / (top * diagonal[i]) - Number(i === j), i, j));
  const b = mapEntries(imaginary, (value, i, j) => tidied(value / diagonal[i], i, j));
  return entriesIn(b) > 0 ? [a, b] : undefined;
}
