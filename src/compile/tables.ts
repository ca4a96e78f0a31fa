import type { Builder } from './builder';
import type { Int } from './values';
import type { MemoryPlan } from './memory';
import type { Place } from './statements';
import type { Instance } from './templates';

/**
 * A shorter table is not searched for columns that are equal or constant. They would often be so by chance, and the
 * levels of a recurrence would then differ in layout, and could not share their code.
 */
const FEWEST_ROWS = 8;
/** A recurrence makes a call for each of its steps. More calls in a row than this are read from a table in turn. */
const MOST_CALLS = 32;

/** A row for each instance: the constants that vary, as pairs of doubles, and then the places' offsets in their arrays. */
export interface Table {
  rows: DataView;
  rowBytes: number;
  /** Where in a row each constant is; nowhere if it is the same in all. */
  constantsAt: (number | undefined)[];
  /** Where in a row each place's offset is. Places whose offsets are always equal share one. */
  offsetsAt: number[];
  /** Whether a place is the same in all rows. */
  isFixed: boolean[];
}

export function tableOf(instances: Instance[], offsetOf: (place: Place) => number): Table {
  const [{ places, constants }] = instances;
  const isLong = instances.length >= FEWEST_ROWS;
  let width = 0;
  const claim = (bytes: number): number => (width += bytes) - bytes;

  const constantsAt = constants.map(({ re, im }, k) =>
    instances.every((other) => other.constants[k].re === re && other.constants[k].im === im) ? undefined : claim(16),
  );
  const columns = places.map((_, k) => instances.map((instance) => offsetOf(instance.places[k])));
  const offsetsAt: number[] = [];
  columns.forEach((column, k) => {
    const twin = isLong ? columns.findIndex((other) => other.every((offset, row) => offset === column[row])) : k;
    offsetsAt.push(offsetsAt[twin] ?? claim(4));
  });

  const rowBytes = 8 * Math.ceil(width / 8);
  const rows = new DataView(new ArrayBuffer(instances.length * rowBytes));
  instances.forEach((instance, row) => {
    constantsAt.forEach((at, k) => {
      if (at === undefined) return;
      rows.setFloat64(row * rowBytes + at, instance.constants[k].re, true);
      rows.setFloat64(row * rowBytes + at + 8, instance.constants[k].im, true);
    });
    offsetsAt.forEach((at, k) => rows.setInt32(row * rowBytes + at, columns[k][row], true));
  });
  const isFixed = columns.map((column) => isLong && column.every((offset) => offset === column[0]));
  return { rows, rowBytes, constantsAt, offsetsAt, isFixed };
}

/** A procedure that goes through the rows of a table, and where those start and end. */
export interface TableCall {
  name: string;
  from: number;
  to: number;
}

export function writeTableCalls(code: Builder, memory: MemoryPlan, calls: TableCall[], arrays: Int[]): void {
  if (calls.length <= MOST_CALLS) return calls.forEach(({ name, from, to }) => code.call(name, from, to, ...arrays));
  const names = [...new Set(calls.map(({ name }) => name))];
  const records = Int32Array.from(calls.flatMap(({ name, from, to }) => [names.indexOf(name), from, to]));
  const start = memory.table(records);
  const callRecord = (record: Int): void => {
    const [chosen, from, to] = [0, 4, 8].map((offset) => code.loadInt(record.add(offset)));
    code.choose(chosen, names.length, (index) => code.call(names[index], from, to, ...arrays));
  };
  code.loop(start, start + records.byteLength, callRecord, 12);
}
