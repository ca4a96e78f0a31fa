// The matrices that a contour multiplies by. They are set at run time, and are no part of its graph.
import { Complex } from '../graph/complex';
import { matrixOf } from '../graph/graph';
import type { Multiply } from '../graph/interpret';
import { solve } from '../linear/factor';
import { type SparseMatrix, times, transposeOf } from '../linear/sparse';
import type { ContourValues } from './settings';

const TRANSPOSED = new WeakMap<SparseMatrix[], SparseMatrix[]>();

/** In the order in which routines number them. */
export function withTransposes({ contour }: Pick<ContourValues, 'contour'>): SparseMatrix[] {
  const { matrices = [] } = contour ?? {};
  const all = TRANSPOSED.get(matrices) ?? matrices.flatMap((matrix) => [matrix, transposeOf(matrix)]);
  TRANSPOSED.set(matrices, all);
  return all;
}

/** For the interpreter. */
export function multiplying(values: Pick<ContourValues, 'contour' | 'preconditioner'>): Multiply {
  const { preconditioner } = values;
  return (vector, routine) => {
    const matrix = matrixOf(routine);
    const apply = (part: number[]): ArrayLike<number> =>
      matrix !== undefined
        ? times(withTransposes(values)[matrix], part)
        : preconditioner
          ? solve(preconditioner, part)
          : part;
    const [re, im] = [vector.map((entry) => entry.re), vector.map((entry) => entry.im)].map(apply);
    return vector.map((_, i) => new Complex(re[i], im[i]));
  };
}
