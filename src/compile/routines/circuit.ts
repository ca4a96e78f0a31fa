// Runs a `Circuit` on vectors. Its slots lie at the start of a memory of its own.
import { type Circuit, ROW_FIELDS, type Sweep } from '../../linear/circuit';
import { Builder } from '../builder';
import type { Procedure } from '../code';
import type { MemoryPlan } from '../memory';
import type { Int, Real } from '../values';

/** Offsets in bytes. Slots go by their addresses. */
const ROW = { length: 0, target: 4, addend: 8, factor: 12, header: 16 };
const ENTRY = { source: 0, re: 8, im: 16, bytes: 24 };
/** A sweep's start and end. */
const BOUNDS_BYTES = 8;

/** Gives the operands of `circuit`. The memory must be empty. */
export function packCircuit({ slots, sweeps }: Circuit, memory: MemoryPlan, lanes: number): [from: number, to: number] {
  memory.allocate(16 * lanes * slots);
  const bounds = new Map<Sweep, number[]>();
  for (const sweep of new Set(sweeps)) {
    const packed = packSweep(sweep, 16 * lanes);
    const address = memory.table(packed);
    bounds.set(sweep, [address, address + packed.byteLength]);
  }
  const table = memory.table(Int32Array.from(sweeps.flatMap((sweep) => bounds.get(sweep) as number[])));
  return [table, table + BOUNDS_BYTES * sweeps.length];
}

function packSweep({ rows, sources, weights }: Sweep, slotBytes: number): DataView {
  const packed = new DataView(new ArrayBuffer((ROW.header * rows.length) / ROW_FIELDS + ENTRY.bytes * sources.length));
  for (let row = 0, k = 0, at = 0; row < rows.length; row += ROW_FIELDS) {
    const end = rows[row + 3];
    packed.setInt32(at + ROW.length, ROW.header + ENTRY.bytes * (end - k), true);
    packed.setInt32(at + ROW.target, slotBytes * rows[row], true);
    packed.setInt32(at + ROW.addend, slotBytes * rows[row + 1], true);
    packed.setInt32(at + ROW.factor, slotBytes * rows[row + 2], true);
    for (at += ROW.header; k < end; k++, at += ENTRY.bytes) {
      packed.setInt32(at + ENTRY.source, slotBytes * sources[k], true);
      packed.setFloat64(at + ENTRY.re, weights[2 * k], true);
      packed.setFloat64(at + ENTRY.im, weights[2 * k + 1], true);
    }
  }
  return packed;
}

/** `circuit(from, to)`. */
export function circuit(lanes: number): Procedure {
  return Builder.procedure({ name: 'circuit', lanes, parameterCount: 2, exported: true }, (code, [from, to]) => {
    const slotAt = (field: Int): Real[] => {
      const address = code.loadInt(field);
      return [code.load(address), code.load(address.add(code.vectorBytes))];
    };
    const writeRow = (row: Int): Int => {
      const length = code.loadInt(row.add(ROW.length));
      // A sum for each of the four products, so that none waits for another.
      const sums = [0, 1, 2, 3].map(() => code.variable(0));
      const addEntry = (entry: Int): void => {
        const [source, weight] = [slotAt(entry), [ENTRY.re, ENTRY.im].map((part) => code.broadcast(entry.add(part)))];
        sums.forEach((sum, k) => sum.set(sum.get().add(weight[k >> 1].mul(source[k % 2]))));
      };
      code.loop(row.add(ROW.header), row.add(length), addEntry, ENTRY.bytes);
      const [re, im] = [sums[0].get().sub(sums[3].get()), sums[1].get().add(sums[2].get())];
      const [addend, factor] = [slotAt(row.add(ROW.addend)), slotAt(row.add(ROW.factor))];
      const target = code.loadInt(row.add(ROW.target));
      code.store(target, addend[0].add(factor[0].mul(re)).sub(factor[1].mul(im)));
      code.store(target.add(code.vectorBytes), addend[1].add(factor[0].mul(im)).add(factor[1].mul(re)));
      return length;
    };
    const writeSweep = (bounds: Int): void => code.walk(code.loadInt(bounds), code.loadInt(bounds.add(4)), writeRow);
    code.loop(from, to, writeSweep, BOUNDS_BYTES);
  });
}
