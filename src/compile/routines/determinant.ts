import { Builder } from '../builder';
import type { Int } from '../values';
import type { Procedure } from '../code';
import * as complex from './complex';
import {
  exchange,
  findPivot,
  forEachChosen,
  Matrix,
  type Product,
  signedPivot,
  startDeterminant,
  subtractBlock,
  subtractTile,
  tile,
} from './elimination';

/** Pivots that are applied to the rest of the matrix in one pass. A wide panel saves traffic; a narrow one, zeros. */
const PANEL = { narrow: 4, wide: 16, wideFromHalfWidth: 100 } as const;

/** All in complex vectors. Zero `entries` of them, and pass the one numbered `start` as the matrix. */
export interface BandLayout {
  rowStride: number;
  start: number;
  entries: number;
}

/** Storage for `logDeterminant`: a band with room for fill-in, or the whole matrix where that is smaller. */
export function bandLayout(size: number, halfWidth: number): BandLayout {
  const panel = halfWidth < PANEL.wideFromHalfWidth ? PANEL.narrow : PANEL.wide;
  // Exchanges double the upper band, and a panel is treated as a rectangle, which sticks out on both sides.
  const [below, above] = [halfWidth + panel - 1, 2 * halfWidth + panel - 1];
  // Each row of a band starts one column later than the last. An odd stride spreads a column over all cache sets.
  const rowStride = Math.min(below + above, size) | 1;
  return { rowStride, start: 0, entries: (size - 1) * rowStride + size };
}

/**
 * `logDeterminant(size, halfWidth, matrix, rowStride, result)`: LU with partial pivoting, which destroys the matrix.
 * The result is the principal value, and is not finite for a matrix that is singular or holds a NaN.
 */
export function logDeterminant(lanes: number): Procedure {
  return Builder.procedure({ name: 'logDeterminant', lanes, parameterCount: 5 }, (code, parameters) => {
    const [size, halfWidth, start, rowStride, result] = parameters;
    const matrix = new Matrix(start, rowStride);
    const determinant = startDeterminant(code);
    const endOfBand = (index: Int): Int => index.add(halfWidth).add(1).min(size);
    // From this column on, no pivot row has had an entry in any lane.
    const reach = code.intVariable(0);

    const pivotsBetween = (first: Int, end: Int): Product => ({
      target: matrix,
      left: new Matrix(matrix.at(0, first), rowStride),
      right: new Matrix(matrix.at(first, 0), rowStride),
      depth: end.sub(first),
    });

    // Crout's order: the panel's earlier pivots reach column k and row k only now.
    function eliminate(first: Int, k: Int): void {
      const pending = pivotsBetween(first, k);
      const end = endOfBand(k);
      const chosen = findPivot(code, [k, end], (row) => subtractTile(pending, [row, k], [1, 1])[0][0]);
      reach.set(reach.get().max(end));
      forEachChosen(chosen, [k, end], (row, mask) => {
        reach.set(reach.get().max(endOfBand(row)));
        exchange(mask, [matrix.at(k, first), matrix.at(row, first)], reach.get().sub(first), matrix.entryBytes);
      });
      const pivot = complex.load(code, matrix.at(k, k));
      const inverse = complex.reciprocal(pivot);
      determinant.include(signedPivot(pivot, k, chosen));
      tile(code, [k.add(1), reach.get()], [4, 1], (column, width) => subtractTile(pending, [k, column], [1, width]));
      code.loop(k.add(1), end, (row) => {
        const address = matrix.at(row, k);
        complex.store(code, address, complex.multiply(complex.load(code, address), inverse));
      });
    }

    const panel = halfWidth
      .less(PANEL.wideFromHalfWidth)
      .mul(PANEL.narrow - PANEL.wide)
      .add(PANEL.wide);
    const writePanel = (first: Int): void => {
      const end = first.add(panel).min(size);
      code.loop(first, end, (k) => eliminate(first, k));
      subtractBlock(pivotsBetween(first, end), [end, endOfBand(end.sub(1))], [end, reach.get()]);
    };
    code.loop(0, size, writePanel, panel);
    complex.store(code, result, determinant.log());
  });
}
