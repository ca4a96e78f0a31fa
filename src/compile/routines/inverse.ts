import { Builder } from '../builder';
import type { Int } from '../values';
import type { Procedure } from '../code';
import * as complex from './complex';
import type { ComplexValue } from './complex';
import {
  exchange,
  findPivot,
  forEachChosen,
  Matrix,
  type Range,
  startDeterminant,
  subtractBlock,
  tile,
  times,
} from './elimination';

/** Pivots that are applied to the other columns in one pass, once a matrix is too large for the first-level cache. */
const PANEL = 8;
const CACHED_BYTES = 32 * 1024;

/** Complex vectors that `invert` overwrites after the one that holds log det. */
export function invertScratch(size: number): number {
  return (2 + PANEL) * size;
}

interface Workspace {
  size: Int;
  matrix: Matrix;
  /** The row that each step chose, in the real part. */
  choices: Matrix;
  /** The pivot's column as it was before the step. */
  multipliers: Matrix;
  /** The panel's rows as they were before it, negated. */
  pivotRows: Matrix;
}

/**
 * `invert(size, matrix)`: Gauss–Jordan with partial pivoting, in place on size² complex vectors. The vector after
 * them gets the principal value of log det.
 */
export function invert(lanes: number): Procedure {
  return Builder.procedure({ name: 'invert', lanes, parameterCount: 2 }, (code, [size, start]) => {
    const matrix = new Matrix(start, size);
    const [choices, multipliers, pivotRows] = times(3, (index) => new Matrix(matrix.at(size.add(index), 1), size));
    const workspace = { size, matrix, choices, multipliers, pivotRows };
    const determinant = startDeterminant(code);

    const largestCached = Math.floor(Math.sqrt(CACHED_BYTES / matrix.entryBytes));
    const panel = size
      .less(largestCached + 1)
      .mul(size)
      .max(PANEL);
    const writePanel = (first: Int): void => {
      const end = first.add(panel).min(size);
      code.loop(first, end, (k) => {
        const chosen = findPivot(code, [k, size], (row) => complex.load(code, matrix.at(row, k)));
        code.store(choices.at(0, k), chosen);
        forEachChosen(chosen, [k, size], (row, mask) =>
          exchange(mask, [matrix.at(k, 0), matrix.at(row, 0)], size, matrix.entryBytes),
        );
        const pivot = complex.load(code, matrix.at(k, k));
        eliminate(workspace, k, complex.reciprocal(pivot), [first, end]);
        determinant.include(pivot, k.toReal().less(chosen));
      });
      code.when(panel.less(size), () => applyPanel(workspace, first, end));
    };
    code.loop(0, size, writePanel, panel);
    // A few rows at a time, so that the many passes down their columns find them in cache.
    code.loop(0, size, (first) => restoreColumns(workspace, first, first.add(panel).min(size)), panel);
    complex.store(code, matrix.at(size, 0), determinant.log());
  });
}

/** One step, on the panel's columns alone. Column k is used up by it, and makes room for that of the identity. */
function eliminate({ size, matrix, multipliers }: Workspace, k: Int, inverse: ComplexValue, columns: Range): void {
  const { code, entryBytes } = matrix;
  const zero = complex.constant(code, 0);
  code.loop(0, size, (row) => {
    complex.store(code, multipliers.at(0, row), complex.load(code, matrix.at(row, k)));
    complex.store(code, matrix.at(row, k), zero);
  });
  complex.store(code, matrix.at(k, k), complex.constant(code, 1));
  tile(code, columns, [4, 2, 1], (column, width) => {
    const place = (row: Int, j: number): Int => matrix.at(row, column).add(j * entryBytes);
    const pivotRow = times(width, (j) => complex.multiply(complex.load(code, place(k, j)), inverse));
    // Row k goes through the loop too, which is cheaper than leaving it out, and is then put right.
    code.loop(0, size, (row) => {
      const multiplier = complex.load(code, multipliers.at(0, row));
      pivotRow.forEach((entry, j) => {
        const old = complex.load(code, place(row, j));
        complex.store(code, place(row, j), complex.subtractProduct(old, multiplier, entry));
      });
    });
    pivotRow.forEach((entry, j) => complex.store(code, place(k, j), entry));
  });
}

/** The panel's columns now hold what its steps do to the pivot rows; this does the same to the other columns. */
function applyPanel({ size, matrix, pivotRows }: Workspace, first: Int, end: Int): void {
  const { code } = matrix;
  const depth = end.sub(first);
  const product = { target: matrix, left: new Matrix(matrix.at(0, first), size), right: pivotRows, depth };
  // A loop over the two sides of the panel, so that the tiles' code is written once.
  code.loop(0, 2, (side) => {
    const columns: Range = [side.mul(end), side.mul(size).max(first)];
    code.loop(0, depth, (p) =>
      code.loop(...columns, (column) => {
        const address = matrix.at(first.add(p), column);
        complex.store(code, pivotRows.at(p, column), complex.negate(complex.load(code, address)));
        complex.store(code, address, complex.constant(code, 0));
      }),
    );
    subtractBlock(product, [0, size], columns);
  });
}

/** Exchanging rows of a matrix exchanges columns of its inverse. This undoes that, last exchange first. */
function restoreColumns({ size, matrix, choices }: Workspace, first: Int, end: Int): void {
  const { code } = matrix;
  code.loop(2, size.add(1), (fromEnd) => {
    const k = size.sub(fromEnd);
    forEachChosen(code.load(choices.at(0, k)), [k, size], (column, mask) =>
      exchange(mask, [matrix.at(first, k), matrix.at(first, column)], end.sub(first), matrix.rowBytes),
    );
  });
}
