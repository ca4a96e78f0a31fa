// Carries out a plan on vectors. `matrix/plan.ts` says what each instruction does.
import { type Instruction, MOST } from '../../matrix/plan';
import { Builder } from '../builder';
import type { Procedure } from '../code';
import type { Int } from '../values';
import * as complex from './complex';
import type { ComplexValue } from './complex';
import { exchange, findPivot, forEachChosen, signedPivot, startDeterminant, tile, times } from './elimination';
import { KINDS, numbersOf, RECORD_BYTES, Strided } from './plan-records';

type Writer = (code: Builder, record: Int) => void;

function forEachEntry(view: Strided, write: (address: Int, row: Int, column: Int) => void): void {
  const { code } = view.start;
  code.loop(0, view.rows, (row) => code.loop(0, view.columns, (column) => write(view.at(row, column), row, column)));
}

/** Visits each entry of the record's view, with the address that its table gives for it. */
function forEachPlace(code: Builder, record: Int, write: (entry: Int, place: Int) => void): void {
  const [view, [table, offset]] = [new Strided(record, 0), numbersOf(record)];
  forEachEntry(view, (entry, row, column) => {
    const place = code.loadInt(table.add(row.mul(view.columns).add(column).mul(4)));
    write(entry, code.pointer(offset.add(place)));
  });
}

/** Each tile keeps its sums in registers, and each sum runs in order, whatever its tile. */
function multiply(code: Builder, record: Int): void {
  const [target, left, right] = times(3, (index) => new Strided(record, index));
  const [sign, adds] = numbersOf(record);
  const writeTile = (row: Int, column: Int, height: number, width: number): void => {
    const sums = times(height * width, () => complex.variable(code, complex.constant(code, 0)));
    const rightRow = code.intVariable(right.at(0, column));
    const addTerms = (leftColumn: Int): void => {
      const start = rightRow.get();
      const factors = times(height, (i) => complex.load(code, leftColumn.add(left.rowBytes.mul(i))));
      for (let j = 0; j < width; j++) {
        const entry = complex.load(code, start.add(right.columnBytes.mul(j)));
        factors.forEach((factor, i) => {
          const sum = sums[i * width + j];
          sum.set(complex.addProduct(sum.get(), factor, entry));
        });
      }
      rightRow.set(start.add(right.rowBytes));
    };
    code.loop(left.at(row, 0), left.at(row, left.columns), addTerms, left.columnBytes);
    const finish = (result: (sum: ComplexValue, address: Int) => ComplexValue): void =>
      sums.forEach((sum, k) => {
        const address = code.pointer(
          target
            .at(row, column)
            .add(target.rowBytes.mul(Math.floor(k / width)))
            .add(target.columnBytes.mul(k % width)),
        );
        complex.store(code, address, result(complex.scale(sum.get(), sign.toReal()), address));
      });
    code.when(adds, () => finish((sum, address) => complex.add(complex.load(code, address), sum)));
    code.when(adds.less(1), () => finish((sum) => sum));
  };
  // Only AVX-512 is sure to have 32 registers. Sixteen hold no more than a tile of 2 × 2.
  tile(code, [0, target.columns], code.lanes === 8 ? [4, 2, 1] : [2, 1], (column, width) =>
    tile(code, [0, target.rows], [2, 1], (row, height) => writeTile(row, column, height, width)),
  );
}

/** The entries of a row must be adjacent. */
function sweep(code: Builder, record: Int): void {
  const [target, steps, multipliers] = times(3, (index) => new Strided(record, index));
  const [first, candidates] = numbersOf(record);
  const entryBytes = 2 * code.vectorBytes;
  code.loop(0, target.columns, (k) => {
    const own = first.add(k);
    const chosen = findPivot(code, [own, candidates], (row) => complex.load(code, target.at(row, k)));
    forEachChosen(chosen, [own, candidates], (row, lanes) =>
      exchange(lanes, [target.at(own, 0), target.at(row, 0)], target.columns, entryBytes),
    );
    const pivot = complex.load(code, target.at(own, k));
    const inverse = complex.reciprocal(pivot);
    code.store(steps.at(k, 0), chosen);
    complex.store(code, steps.at(k, 1), signedPivot(pivot, own, chosen));

    // Column k is used up, and makes room for that of the identity.
    code.loop(0, target.rows, (row) => {
      complex.store(code, multipliers.at(0, row), complex.load(code, target.at(row, k)));
      complex.store(code, target.at(row, k), complex.constant(code, 0));
    });
    complex.store(code, target.at(own, k), complex.constant(code, 1));
    tile(code, [0, target.columns], [4, 2, 1], (column, width) => {
      const place = (row: Int, j: number): Int => target.at(row, column).add(j * entryBytes);
      const pivotRow = times(width, (j) => complex.multiply(complex.load(code, place(own, j)), inverse));
      // The pivot's row goes through the loop too, which is cheaper than leaving it out, and is then put right.
      code.loop(0, target.rows, (row) => {
        const multiplier = complex.load(code, multipliers.at(0, row));
        pivotRow.forEach((entry, j) => {
          const old = complex.load(code, place(row, j));
          complex.store(code, place(row, j), complex.subtractProduct(old, multiplier, entry));
        });
      });
      pivotRow.forEach((entry, j) => complex.store(code, place(own, j), entry));
    });
  });
}

function exchangeRows(code: Builder, record: Int): void {
  const [target, steps] = times(2, (index) => new Strided(record, index));
  const [first, undoes] = numbersOf(record);
  code.loop(0, steps.rows, (count) => {
    const k = count.add(undoes.mul(steps.rows.sub(count.mul(2)).sub(1)));
    const own = first.add(k);
    forEachChosen(code.load(steps.at(k, 0)), [own, target.rows], (row, lanes) =>
      exchange(lanes, [target.at(own, 0), target.at(row, 0)], target.columns, target.columnBytes),
    );
  });
}

const WRITERS: Record<Instruction['kind'], Writer> = {
  multiply,
  sweep,
  exchange: exchangeRows,
  fill(code, record) {
    const value = { re: numbersOf(record)[0].toReal(), im: code.real(0) };
    forEachEntry(new Strided(record, 0), (entry) => complex.store(code, entry, value));
  },
  copy(code, record) {
    const source = new Strided(record, 1);
    forEachEntry(new Strided(record, 0), (entry, row, column) =>
      complex.store(code, entry, complex.load(code, source.at(row, column))),
    );
  },
  scatter: (code, record) =>
    forEachPlace(code, record, (entry, place) =>
      complex.store(code, place, complex.add(complex.load(code, place), complex.load(code, entry))),
    ),
  gather: (code, record) =>
    forEachPlace(code, record, (entry, place) => complex.store(code, entry, complex.load(code, place))),
  watch(code, record) {
    const { start } = new Strided(record, 0);
    const [largest, total] = [code.variable(code.load(start)), code.variable(0)];
    forEachEntry(new Strided(record, 1), (entry) => {
      const size = complex.magnitude(complex.load(code, entry));
      largest.set(largest.get().max(size));
      total.set(total.get().add(size));
    });
    code.store(start, largest.get().add(total.get().mul(0)));
  },
  logProduct(code, record) {
    const determinant = startDeterminant(code, numbersOf(record)[0].toReal());
    forEachEntry(new Strided(record, 1), (entry) => determinant.include(complex.load(code, entry)));
    complex.store(code, new Strided(record, 0).start, determinant.log());
  },
};

/** `runPlan(from, to)`, on the records between two addresses. */
function runPlan(lanes: number): Procedure {
  return Builder.procedure({ name: 'runPlan', lanes, parameterCount: 2 }, (code, [from, to]) => {
    const run = (record: Int): void =>
      code.choose(code.loadInt(record), KINDS.length, (kind) => code.call(`${KINDS[kind]}Instruction`, record));
    code.loop(from, to, run, RECORD_BYTES);
  });
}

/** A plan with a fallback. Each lane takes the results of its own choice, and so does not depend on the others. */
function runGuarded(lanes: number): Procedure {
  return Builder.procedure({ name: 'runGuarded', lanes, parameterCount: 8 }, (code, parameters) => {
    const [from, to, safeFrom, safeTo, watched, results, retried, count] = parameters;
    const entryBytes = 2 * code.vectorBytes;
    code.call('runPlan', from, to);
    const [matrix, rows, multipliers] = times(3, (k) => code.load(watched.add(k * entryBytes)));
    const stands = rows.less(matrix.mul(MOST.growth)).and(multipliers.less(MOST.multiplier));
    // No choice of pivots helps a matrix that holds a NaN.
    const fails = stands.not().and(matrix.equal(matrix));
    code.when(fails.any(), () => {
      code.call('runPlan', safeFrom, safeTo);
      exchange(fails, [results, retried], count, entryBytes);
    });
  });
}

export function planProcedures(lanes: number): Procedure[] {
  const instructions = KINDS.map((kind) =>
    Builder.procedure({ name: `${kind}Instruction`, lanes, parameterCount: 1 }, (code, [record]) =>
      WRITERS[kind](code, record),
    ),
  );
  return [...instructions, runPlan(lanes), runGuarded(lanes)];
}
