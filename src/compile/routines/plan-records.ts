// How a plan's instructions lie in a kernel's memory, and how compiled code reads them.
import type { Instruction, Plan } from '../../matrix/plan';
import type { View } from '../../matrix/view';
import type { MemoryPlan } from '../memory';
import type { Int, IntLike } from '../values';

export const KINDS = [
  'multiply',
  'copy',
  'exchange',
  'sweep',
  'watch',
  'scatter',
  'gather',
  'fill',
  'logProduct',
] as const;

/** A record is so many 32-bit words: the kind, two more numbers, and three views. */
const [NUMBERS, VIEW_WORDS] = [3, 5];
export const RECORD_BYTES = 4 * (NUMBERS + 3 * VIEW_WORDS);

/** A `View` in generated code. Its steps are in bytes. */
export class Strided {
  readonly start: Int;
  readonly rows: Int;
  readonly columns: Int;
  readonly rowBytes: Int;
  readonly columnBytes: Int;

  /** View number `index` of a record. */
  constructor(record: Int, index: number) {
    const word = (k: number): Int => record.code.loadInt(record.add(4 * (NUMBERS + VIEW_WORDS * index + k)));
    [this.start, this.rows, this.columns, this.rowBytes, this.columnBytes] = [0, 1, 2, 3, 4].map(word);
  }

  at(row: IntLike, column: IntLike): Int {
    return this.start.code.pointer(this.start.add(this.rowBytes.mul(row)).add(this.columnBytes.mul(column)));
  }
}

export function numbersOf(record: Int): Int[] {
  return [4, 8].map((offset) => record.code.loadInt(record.add(offset)));
}

/** Puts plans in one memory. They share their working room, so that it stays in the cache. */
export class PlanPacker {
  private readonly places = new Map<Int32Array, number>();
  private room = { address: 0, slots: 0 };

  constructor(
    private readonly memory: MemoryPlan,
    private readonly slotBytes: number,
  ) {}

  /** For a plan whose own slots start at `address`: the procedure that runs it, and that one's operands. */
  pack({ ownSlots, slots, instructions, fallback }: Plan, address: number): [name: string, ...operands: number[]] {
    const needed = slots - ownSlots;
    if (needed > this.room.slots) this.room = { address: this.memory.allocate(needed * this.slotBytes), slots: needed };
    const addressOf = (slot: number): number =>
      slot < ownSlots ? address + slot * this.slotBytes : this.room.address + (slot - ownSlots) * this.slotBytes;
    const bounds = (list: Instruction[]): number[] => {
      const records = Int32Array.from(list.flatMap((instruction) => this.recordOf(instruction, addressOf)));
      const start = this.memory.table(records);
      return [start, start + records.byteLength];
    };
    if (!fallback) return ['runPlan', ...bounds(instructions)];
    const { watched, results, retried } = fallback;
    const places = [watched, results, retried].map(({ start }) => addressOf(start));
    return ['runGuarded', ...bounds(instructions), ...bounds(fallback.instructions), ...places, results.size];
  }

  private recordOf(instruction: Instruction, addressOf: (slot: number) => number): number[] {
    const { slotBytes } = this;
    const record = (views: View[], first = 0, second = 0): number[] => {
      const words = views.flatMap(({ start, rows, columns, rowStep, columnStep }) => {
        return [addressOf(start), rows, columns, rowStep * slotBytes, columnStep * slotBytes];
      });
      const padding = Array<number>(3 * VIEW_WORDS - words.length).fill(0);
      return [KINDS.indexOf(instruction.kind), first, second, ...words, ...padding];
    };
    switch (instruction.kind) {
      case 'fill':
        return record([instruction.target], instruction.value);
      case 'copy':
      case 'watch':
        return record([instruction.target, instruction.source]);
      case 'scatter':
        return record([instruction.source], this.tableOf(instruction.places), addressOf(instruction.offset));
      case 'gather':
        return record([instruction.target], this.tableOf(instruction.places), addressOf(instruction.offset));
      case 'multiply':
        return record([instruction.target, instruction.left, instruction.right], instruction.sign, +instruction.adds);
      case 'sweep':
        return record(
          [instruction.target, instruction.steps, instruction.spare],
          instruction.first,
          instruction.candidates,
        );
      case 'exchange':
        return record([instruction.target, instruction.steps], instruction.first, +instruction.undoes);
      case 'logProduct':
        return record([instruction.target, instruction.source], instruction.sign);
    }
  }

  private tableOf(places: Int32Array): number {
    if (!this.places.has(places))
      this.places.set(places, this.memory.table(places.map((slot) => slot * this.slotBytes)));
    return this.places.get(places) as number;
  }
}
