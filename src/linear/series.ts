import { type SparseMatrix, times, transposeOf } from './sparse';

/** The matrix Σₖ cₖ Tₖ(A) B, with Chebyshev's polynomials Tₖ, or its transpose. It is only ever applied to vectors. */
export interface Series {
  a: SparseMatrix;
  b: SparseMatrix;
  coefficients: number[];
  /** Then B comes last, and `a` and `b` are the transposes. */
  isTransposed: boolean;
}

const TRANSPOSES = new WeakMap<SparseMatrix, SparseMatrix>();

export function transposedSeries({ a, b, coefficients, isTransposed }: Series): Series {
  for (const matrix of [a, b]) TRANSPOSES.set(matrix, TRANSPOSES.get(matrix) ?? transposeOf(matrix));
  const [transposedA, transposedB] = [a, b].map((matrix) => TRANSPOSES.get(matrix) as SparseMatrix);
  return { a: transposedA, b: transposedB, coefficients, isTransposed: !isTransposed };
}

/** By the polynomials' own recurrence. Compiled code uses Clenshaw's. */
export function applySeries({ a, b, coefficients, isTransposed }: Series, vector: number[]): Float64Array {
  const sum = new Float64Array(vector.length);
  let [previous, term]: Float64Array[] = [sum, isTransposed ? Float64Array.from(vector) : times(b, vector)];
  coefficients.forEach((coefficient, k) => {
    if (k > 0) {
      const next = times(a, term);
      if (k > 1) for (let i = 0; i < next.length; i++) next[i] = 2 * next[i] - previous[i];
      [previous, term] = [term, next];
    }
    for (let i = 0; i < sum.length; i++) sum[i] += coefficient * term[i];
  });
  return isTransposed ? times(b, sum) : sum;
}
