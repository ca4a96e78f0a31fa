import type { Instruction } from './plan';
import { Slots, View } from './view';

/** A matrix and its derivatives along some directions. Entry s is the mixed derivative along those whose bits s has. */
export type Jet = View[];

/** Columns that are swept together. The rest of a wider matrix is then updated by a product, which is faster. */
const PANEL = 8;
/** A matrix of up to so many entries stays in the first-level cache, and is swept whole. */
const CACHED_ENTRIES = 256;

/** The ways to share the directions of `part` between two factors: those of the second. The first way gives it none. */
export function sharesOf(part: number): number[] {
  return Array.from({ length: part + 1 }, (_, share) => share).filter((share) => (share & part) === share);
}

/** A list of instructions in the making. Those on empty matrices are left out. */
export class Draft {
  readonly instructions: Instruction[] = [];
  private readonly slots: Slots;
  private peak = 0;

  /** Its working room starts at the slot `start`. */
  constructor(start: number) {
    this.slots = new Slots(start);
  }

  get end(): number {
    return Math.max(this.peak, this.slots.end);
  }

  /** What `write` takes from the slots is free again after it. */
  withRoom(write: (room: Slots) => void): void {
    const { end } = this.slots;
    write(this.slots);
    [this.peak, this.slots.end] = [this.end, end];
  }

  add(instruction: Instruction): void {
    if (('source' in instruction ? instruction.source : instruction.target).size > 0)
      this.instructions.push(instruction);
  }

  fill(target: View, value: -1 | 0 | 1): void {
    this.add({ kind: 'fill', target, value });
  }

  watch(target: View, source: View): void {
    this.add({ kind: 'watch', target, source });
  }

  copy(target: View, source: View): void {
    this.add({ kind: 'copy', target, source });
  }

  multiply(target: View, left: View, right: View, { sign = 1, adds = false }: ProductOptions = {}): void {
    if (left.columns > 0 || !adds) this.add({ kind: 'multiply', target, left, right, sign, adds });
  }

  /** One part of a product of jets, by Leibniz's rule. */
  multiplyPart(target: View, left: Jet, right: Jet, part: number, { sign, adds }: ProductOptions = {}): void {
    for (const share of sharesOf(part)) {
      this.multiply(target, left[part ^ share], right[share], { sign, adds: adds || share > 0 });
    }
  }

  multiplyJets(target: Jet, left: Jet, right: Jet, options?: ProductOptions): void {
    target.forEach((view, part) => this.multiplyPart(view, left, right, part, options));
  }

  /** `target` holds the rows that were candidates, so with one row there was no choice. */
  exchange(target: View, steps: View, { first = 0, undoes = false } = {}): void {
    if (target.rows > 1) this.add({ kind: 'exchange', target, first, steps, undoes });
  }

  /** A sweep of any width, with pivots from the first `candidates` rows. */
  sweep(target: View, candidates: number, steps: View): void {
    const width = target.size <= CACHED_ENTRIES ? target.columns : PANEL;
    for (let first = 0; first < target.columns; first += width) {
      const end = Math.min(first + width, target.columns);
      const [panel, ownSteps] = [target.columnsFrom(first, end), steps.rowsFrom(first, end)];
      this.withRoom((room) =>
        this.add({ kind: 'sweep', target: panel, first, candidates, steps: ownSteps, spare: room.list(target.rows) }),
      );
      for (const side of [target.columnsFrom(0, first), target.columnsFrom(end)]) {
        this.exchange(side.rowsFrom(0, candidates), ownSteps, { first });
        // The panel now holds what its steps make of the pivots' rows.
        this.withRoom((room) => {
          const pivotRows = room.matrix(end - first, side.columns);
          this.copy(pivotRows, side.rowsFrom(first, end));
          this.fill(side.rowsFrom(first, end), 0);
          this.multiply(side, panel, pivotRows, { adds: true });
        });
      }
    }
  }
}

interface ProductOptions {
  sign?: 1 | -1;
  adds?: boolean;
}

/** The notes of so many steps of a sweep. */
export function stepsIn(slots: Slots, count: number): View {
  return new View(slots.list(2 * count).start, count, 2);
}
