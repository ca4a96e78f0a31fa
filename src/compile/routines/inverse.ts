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
import { forEachRun, markOccupied } from './zeros';

/** Pivots that are applied to the other columns in one pass, once a matrix is too large for the first-level cache. */
const PANEL = 8;
const CACHED_BYTES = 32 * 1024;

/** Complex vectors that `invert` overwrites after the one that holds log det. */
export function invertScratch(size: number): number {
  return (4 + 2 * PANEL) * size;
}

interface Workspace {
  size: Int;
  matrix: Matrix;
  /** The row that each step chose, in the real part. */
  choices: Matrix;
  /** The pivot's column as it was before the step. */
  multipliers: Matrix;
  /** Which rows have an entry in the panel's columns, and which columns have one in its rows. */
  rowMarks: Matrix;
  columnMarks: Matrix;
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
    const spare = times(5, (index) => new Matrix(matrix.at(size.add(index), 1), size));
    const [choices, multipliers, rowMarks, columnMarks, pivotRows] = spare;
    const workspace = { size, matrix, choices, multipliers, rowMarks, columnMarks, pivotRows };
    const determinant = startDeterminant(code);

    const largestCached = Math.floor(Math.sqrt(CACHED_BYTES / matrix.entryBytes));
    const isLarge = code.int(largestCached).less(size);
    const width = size.add(isLarge.mul(code.int(PANEL).sub(size)));
    const writePanel = (first: Int): void => {
      const end = first.add(width).min(size);
      // A large matrix's panel is worked on in a copy: rows that are a power of two apart would share few cache sets.
      const offset = pivotRows.at(PANEL, 0).sub(matrix.at(0, first));
      const panel = new Matrix(start.add(isLarge.mul(offset)), width);
      code.when(isLarge, () => copyBlock(matrix, panel, [0, size], [first, end]));
      code.loop(first, end, (k) => {
        const chosen = findPivot(code, [k, size], (row) => complex.load(code, panel.at(row, k)));
        code.store(choices.at(0, k), chosen);
        forEachChosen(chosen, [k, size], (row, mask) => {
          exchange(mask, [matrix.at(k, 0), matrix.at(row, 0)], size, matrix.entryBytes);
          code.when(isLarge, () =>
            exchange(mask, [panel.at(k, first), panel.at(row, first)], end.sub(first), matrix.entryBytes),
          );
        });
        const pivot = complex.load(code, panel.at(k, k));
        eliminate({ ...workspace, matrix: panel }, k, complex.reciprocal(pivot), [first, end]);
        determinant.include(pivot, k.toReal().less(chosen));
      });
      code.when(isLarge, () => {
        copyBlock(panel, matrix, [0, size], [first, end]);
        applyPanel(workspace, panel, first, end);
      });
    };
    code.loop(0, size, writePanel, width);
    // A few rows at a time, so that the many passes down their columns find them in cache.
    code.loop(0, size, (first) => restoreColumns(workspace, first, first.add(width).min(size)), width);
    complex.store(code, matrix.at(size, 0), determinant.log());
  });
}

function copyBlock(source: Matrix, target: Matrix, rows: Range, columns: Range): void {
  const { code } = source;
  code.loop(...rows, (row) =>
    code.loop(...columns, (column) =>
      complex.store(code, target.at(row, column), complex.load(code, source.at(row, column))),
    ),
  );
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

/**
 * The panel's columns now hold what its steps do to the pivot rows; this does the same to the other columns. Rows and
 * columns that the panel does not reach are left out, which spares most of the work on a lattice's matrix.
 */
function applyPanel(workspace: Workspace, panel: Matrix, first: Int, end: Int): void {
  const { size, matrix, rowMarks, columnMarks, pivotRows } = workspace;
  const { code } = matrix;
  const depth = end.sub(first);
  const product = { target: matrix, left: new Matrix(panel.at(0, first), PANEL), right: pivotRows, depth };
  markOccupied(rowMarks, [0, size], depth, (row, p) => product.left.at(row, p));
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
    markOccupied(columnMarks, columns, depth, (column, p) => pivotRows.at(p, column));
    forEachRun(columnMarks, columns, (someColumns) =>
      forEachRun(rowMarks, [0, size], (someRows) => subtractBlock(product, someRows, someColumns)),
    );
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
