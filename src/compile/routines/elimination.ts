/** The steps that inversion and the determinant share. Every lane has a matrix of its own, and so its own pivots. */
import type { Builder } from '../builder';
import type { Int, IntLike, Mask, Real, RealLike } from '../values';
import * as complex from './complex';
import type { ComplexValue } from './complex';
import { atan2, exponentOf, scaledLog } from './real-functions';

/** From the first index up to, but not including, the second. */
export type Range = readonly [from: IntLike, to: IntLike];

export function times<Value>(count: number, make: (index: number) => Value): Value[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** Complex vectors in memory, row by row. */
export class Matrix {
  readonly code: Builder;
  readonly entryBytes: number;
  readonly rowBytes: Int;

  constructor(
    private readonly start: Int,
    rowStride: IntLike,
  ) {
    this.code = start.code;
    this.entryBytes = 2 * this.code.vectorBytes;
    this.rowBytes = this.code.int(rowStride).mul(this.entryBytes);
  }

  at(row: IntLike, column: IntLike): Int {
    const { code } = this;
    return code.pointer(this.start.add(this.rowBytes.mul(row)).add(code.int(column).mul(this.entryBytes)));
  }
}

/** Covers a range with tiles of the first width, then what is left with the next, and so on down to a width of 1. */
export function tile(code: Builder, range: Range, widths: number[], write: (start: Int, width: number) => void): void {
  const next = code.intVariable(range[0]);
  for (const width of widths) {
    const body = (start: Int): void => {
      write(start, width);
      next.set(start.add(width));
    };
    code.loop(next.get(), code.int(range[1]).sub(width - 1), body, width);
  }
}

/** target[i][j] −= Σ left[i][p] · right[p][j], for p below `depth`. Each sum runs in order, whatever its tile. */
export interface Product {
  target: Matrix;
  left: Matrix;
  right: Matrix;
  depth: Int;
}

/** Does one tile of a product, with its sums in registers, and gives the new entries. */
export function subtractTile(product: Product, corner: [Int, Int], shape: [number, number]): ComplexValue[][] {
  const { target, left, right, depth } = product;
  const { code, entryBytes } = target;
  const [[row, column], [height, width]] = [corner, shape];
  const targetRows = times(height, (i) => target.at(row.add(i), column));
  const leftRows = times(height, (i) => left.at(row.add(i), 0));
  const rightRow = code.intVariable(right.at(0, column));
  const sums = targetRows.map((start) =>
    times(width, (j) => complex.variable(code, complex.load(code, start.add(j * entryBytes)))),
  );
  const addTerm = (offset: Int): void => {
    const start = rightRow.get();
    const factors = leftRows.map((leftRow) => complex.load(code, leftRow.add(offset)));
    for (let j = 0; j < width; j++) {
      const entry = complex.load(code, start.add(j * entryBytes));
      factors.forEach((factor, i) => sums[i][j].set(complex.subtractProduct(sums[i][j].get(), factor, entry)));
    }
    rightRow.set(start.add(right.rowBytes));
  };
  code.loop(0, depth.mul(entryBytes), addTerm, entryBytes);
  const results = sums.map((line) => line.map((sum) => sum.get()));
  results.forEach((line, i) => line.forEach((sum, j) => complex.store(code, targetRows[i].add(j * entryBytes), sum)));
  return results;
}

/** Columns that are taken through all rows before the next ones, so that their part of `right` stays in cache. */
const STRIP_COLUMNS = 16;

export function subtractBlock(product: Product, rows: Range, columns: Range): void {
  const { code } = product.target;
  // Only AVX-512 is sure to have 32 registers. Sixteen hold no more than a tile of 2 × 2.
  const widths = code.lanes === 8 ? [4, 1] : [2, 1];
  const writeStrip = (first: Int): void => {
    const strip: Range = [first, first.add(STRIP_COLUMNS).min(columns[1])];
    tile(code, rows, [2, 1], (row, height) =>
      tile(code, strip, widths, (column, width) => subtractTile(product, [row, column], [height, width])),
    );
  };
  code.loop(columns[0], columns[1], writeStrip, STRIP_COLUMNS);
}

/**
 * The row, in each lane, whose entry is largest; the first of `rows` where that one is NaN.
 *
 * Keeping any diagonal entry that is large enough would save exchanges. But on a ring of sites, such as a fermion
 * matrix at large chemical potential, multipliers above 1 compound along the last column, and ruin the inverse.
 */
export function findPivot(code: Builder, rows: Range, entryOf: (row: Int) => ComplexValue): Real {
  const first = code.int(rows[0]).toReal();
  const [largest, chosen, current] = [code.variable(-1), code.variable(first), code.variable(first)];
  code.loop(rows[0], rows[1], (row) => {
    const [size, record, index] = [complex.magnitude(entryOf(row)), largest.get(), current.get()];
    chosen.set(record.less(size).select(index, chosen.get()));
    largest.set(record.max(size));
    current.set(index.add(1));
  });
  return chosen.get();
}

/** Writes code that runs for each row after `first` that some lane has chosen, with the mask of those lanes. */
export function forEachChosen(chosen: Real, [first, end]: [Int, Int], write: (row: Int, lanes: Mask) => void): void {
  const { code } = chosen;
  code.when(first.toReal().less(chosen).any(), () => {
    const current = code.variable(first.toReal());
    code.loop(first.add(1), end, (row) => {
      const index = current.get().add(1);
      current.set(index);
      const lanes = chosen.equal(index);
      code.when(lanes.any(), () => write(row, lanes));
    });
  });
}

/** Exchanges, in some lanes, `count` entries that lie `step` bytes apart from each of two addresses on. */
export function exchange(lanes: Mask, starts: [Int, Int], count: Int, step: IntLike): void {
  const { code } = lanes;
  const body = (offset: Int): void => {
    const [here, there] = starts.map((start) => code.pointer(start.add(offset)));
    const [a, b] = [complex.load(code, here), complex.load(code, there)];
    complex.store(code, here, complex.select(lanes, b, a));
    complex.store(code, there, complex.select(lanes, a, b));
  };
  code.loop(0, count.mul(step), body, step);
}

/** An exchange of rows turns the sign of the determinant. */
export function signedPivot(pivot: ComplexValue, row: Int, chosen: Real): ComplexValue {
  return complex.select(row.toReal().less(chosen), complex.negate(pivot), pivot);
}

/** The product of the pivots. Its power of two is kept apart, so that it stays in range and needs just one log. */
export interface Determinant {
  include(pivot: ComplexValue): void;
  log(): ComplexValue;
}

export function startDeterminant(code: Builder, sign: RealLike = 1): Determinant {
  const product = complex.variable(code, { re: code.real(sign), im: code.real(0) });
  const exponent = code.variable(0);
  return {
    include(pivot) {
      const before = product.get();
      const [own, common] = [complex.normalizer(pivot), complex.normalizer(before)];
      product.set(complex.multiply(complex.scale(before, common), complex.scale(pivot, own)));
      exponent.set(exponent.get().sub(exponentOf(own).add(exponentOf(common))));
    },
    log() {
      const value = product.get();
      const re = scaledLog(complex.squaredModulus(value), exponent.get().mul(2)).mul(0.5);
      // Which kind of non-number a failure leaves can depend on how far other lanes carried the fill-in.
      return complex.select(re.less(Infinity), { re, im: atan2(value.im, value.re) }, complex.constant(code, NaN, NaN));
    },
  };
}
