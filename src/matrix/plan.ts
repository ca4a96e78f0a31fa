// All work on matrices is planned once, as a list of a few kinds of instruction. `run.ts` carries a plan out on plain
// numbers, and `compile/routines/plans.ts` on vectors of chains. Only the choice of pivots is left to run time.
import type { View } from './view';

export type Instruction =
  | { kind: 'fill'; target: View; value: -1 | 0 | 1 }
  | { kind: 'copy'; target: View; source: View }
  /** Adds entry k of `source`, row by row, to the slot `offset` + `places[k]`. */
  | { kind: 'scatter'; source: View; places: Int32Array; offset: number }
  /** Reads each entry of `target` from there. */
  | { kind: 'gather'; target: View; places: Int32Array; offset: number }
  /** target = sign × left × right, or with `adds`, += that. */
  | { kind: 'multiply'; target: View; left: View; right: View; sign: 1 | -1; adds: boolean }
  /**
   * Gauss–Jordan steps on every column of `target`, in place. Step k brings the largest entry of column k, among the
   * rows from `first` + k up to `candidates`, into the first of those rows. If the pivots' rows were P and the others Q,
   * they become P⁻¹ and −Q P⁻¹. Each step is noted in a row of `steps`: the row that it chose, and its signed pivot.
   * `spare` is room for a column.
   */
  | { kind: 'sweep'; target: View; first: number; candidates: number; steps: View; spare: View }
  /** Makes in `target` the exchanges of rows that a sweep made, or undoes them. */
  | { kind: 'exchange'; target: View; first: number; steps: View; undoes: boolean }
  /** The principal logarithm of `sign` times the product of a column's entries. */
  | { kind: 'logProduct'; target: View; source: View; sign: 1 | -1 }
  /** Raises the real part of `target` to the largest |re| + |im| in `source`. What is not finite makes it NaN. */
  | { kind: 'watch'; target: View; source: View };

/**
 * A quick elimination stands only if every multiplier, and the growth of every entry, is below these. At the limits,
 * measured errors are 10⁻¹¹ of the gradient and 10⁻⁹ of the second derivative; with a growth of ten they are 10⁻¹³.
 */
export const MOST = { multiplier: 2 ** 10, growth: 2 ** 15 };

/** What is done again, the safe way, where the quick one has grown too much. */
export interface Fallback {
  /** The largest entry of the matrix, of what it has grown into, and of the multipliers. */
  watched: View;
  instructions: Instruction[];
  /** These instructions leave in `retried` what belongs in `results`. */
  results: View;
  retried: View;
}

export interface Plan {
  /** The slot of each operand that is read, by its number. */
  inputs: Map<number, number>;
  /** That of each result that was asked for. */
  outputs: Map<number, number>;
  /** These all lie among the first slots. The rest is working room, which other plans may use between runs. */
  ownSlots: number;
  slots: number;
  instructions: Instruction[];
  fallback?: Fallback;
}

/** In vector operations: to start an instruction, to move an entry, and to multiply and add. */
export const COSTS = { instruction: 50, entry: 5, product: 5 };

export function costOf(instructions: Instruction[]): number {
  return instructions.reduce((sum, instruction) => {
    const { size, columns } = 'source' in instruction ? instruction.source : instruction.target;
    const depth =
      instruction.kind === 'multiply' ? instruction.left.columns : instruction.kind === 'sweep' ? columns : 0;
    return sum + COSTS.instruction + size * (COSTS.entry + COSTS.product * depth);
  }, 0);
}
