import type { Complex } from '../graph/complex';
import type { Builder } from './builder';
import type { Instances } from './instances';
import type { MemoryPlan } from './memory';
import type { Int } from './values';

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

/** `entryBytes` has the size of an entry in each place's array. */
export function tableOf(instances: Instances, numbers: Complex[], entryBytes: number[]): Table {
  const isLong = instances.length >= FEWEST_ROWS;
  let width = 0;
  const claim = (bytes: number): number => (width += bytes) - bytes;
  const offsetOf = (row: number, k: number): number => instances.index(row, k) * entryBytes[k];

  const constantsAt = Array.from({ length: instances.template.constantCount }, (_, k) =>
    instances.every((row) => instances.constant(row, k) === instances.constant(0, k)) ? undefined : claim(16),
  );
  const offsetsAt: number[] = [];
  entryBytes.forEach((_, k) => {
    const isTwin = (other: number): boolean => instances.every((row) => offsetOf(row, other) === offsetOf(row, k));
    offsetsAt.push(offsetsAt.find((_, other) => isLong && isTwin(other)) ?? claim(4));
  });

  const rowBytes = 8 * Math.ceil(width / 8);
  const rows = new DataView(new ArrayBuffer(instances.length * rowBytes));
  for (let row = 0; row < instances.length; row++) {
    for (let k = 0; k < constantsAt.length; k++) {
      const at = constantsAt[k];
      if (at === undefined) continue;
      const { re, im } = numbers[instances.constant(row, k)];
      rows.setFloat64(row * rowBytes + at, re, true);
      rows.setFloat64(row * rowBytes + at + 8, im, true);
    }
    for (let k = 0; k < offsetsAt.length; k++) rows.setInt32(row * rowBytes + offsetsAt[k], offsetOf(row, k), true);
  }
  const isFixed = entryBytes.map((_, k) => isLong && instances.every((row) => offsetOf(row, k) === offsetOf(0, k)));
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
