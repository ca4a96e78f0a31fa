import { type FactorRow, factorFromRows, type SparseFactor } from './factor';

/** A real square matrix by its rows' entries, as JSON holds it. */
export type SparseMatrix = FactorRow[];

export function times(matrix: SparseMatrix, vector: ArrayLike<number>): Float64Array {
  const product = new Float64Array(matrix.length);
  for (let i = 0; i < matrix.length; i++) {
    const { columns, values } = matrix[i];
    let sum = 0;
    for (let k = 0; k < columns.length; k++) sum += values[k] * vector[columns[k]];
    product[i] = sum;
  }
  return product;
}

export function transposeOf(matrix: SparseMatrix): SparseMatrix {
  const result: SparseMatrix = matrix.map(() => ({ columns: [], values: [] }));
  matrix.forEach(({ columns, values }, i) =>
    columns.forEach((j, k) => {
      result[j].columns.push(i);
      result[j].values.push(values[k]);
    }),
  );
  return result;
}

export function diagonalOf(matrix: SparseMatrix): number[] {
  return matrix.map(({ columns, values }, i) => values[columns.indexOf(i)] ?? 0);
}

export function entriesIn(matrix: SparseMatrix): number {
  return matrix.reduce((count, { columns }) => count + columns.length, 0);
}

/** Changes each entry, and leaves out those that become zero. */
export function mapEntries(
  matrix: SparseMatrix,
  change: (value: number, i: number, j: number) => number,
): SparseMatrix {
  return matrix.map(({ columns, values }, i) => {
    const changed = values.map((value, k) => change(value, i, columns[k]));
    return { columns: columns.filter((_, k) => changed[k] !== 0), values: changed.filter((value) => value !== 0) };
  });
}

/**
 * The L D Lᵀ that agrees with a symmetric matrix on its own pattern, and has no entry outside it: incomplete Cholesky.
 * The diagonal is first raised by the share `shift`. Nothing, if a pivot is under `leastPivot` of its diagonal entry.
 */
export function incompleteFactor(matrix: SparseMatrix, shift: number, leastPivot: number): SparseFactor | undefined {
  const [rows, pivots]: [FactorRow[], number[]] = [[], []];
  const current = new Float64Array(matrix.length);
  for (const [i, { columns, values }] of matrix.entries()) {
    const earlier = [...columns.keys()].filter((k) => columns[k] < i).sort((a, b) => columns[a] - columns[b]);
    const diagonal = (1 + shift) * values[columns.indexOf(i)];
    let pivot = diagonal;
    for (const k of earlier) {
      const j = columns[k];
      const shared = rows[j].columns.reduce((sum, m, at) => sum + current[m] * pivots[m] * rows[j].values[at], 0);
      current[j] = (values[k] - shared) / pivots[j];
      pivot -= current[j] ** 2 * pivots[j];
    }
    if (!(diagonal > 0 && pivot > leastPivot * diagonal && pivot < Infinity)) return undefined;
    const row = earlier.map((k) => columns[k]);
    rows.push({ columns: row, values: row.map((j) => current[j]) });
    pivots.push(pivot);
    for (const j of row) current[j] = 0;
  }
  return factorFromRows([...matrix.keys()], rows, pivots);
}
