// Carries out a plan on plain numbers. Slot k has its real part at 2k, and its imaginary part after it.
import { type Instruction, MOST, type Plan } from './plan';
import type { View } from './view';

type Of<Kind> = Extract<Instruction, { kind: Kind }>;

/** `slots` holds the plan's inputs, and gets its outputs. */
export function runPlan({ instructions, fallback }: Plan, slots: Float64Array): void {
  for (const instruction of instructions) run(instruction, slots);
  if (!fallback) return;
  const [matrix, rows, multipliers] = fallback.watched.slots().map((slot) => slots[2 * slot]);
  if (Number.isNaN(matrix) || (rows < MOST.growth * matrix && multipliers < MOST.multiplier)) return;
  for (const instruction of fallback.instructions) run(instruction, slots);
  run({ kind: 'copy', target: fallback.results, source: fallback.retried }, slots);
}

function run(instruction: Instruction, slots: Float64Array): void {
  switch (instruction.kind) {
    case 'fill':
      return forEach(instruction.target, (at) => {
        slots[at] = instruction.value;
        slots[at + 1] = 0;
      });
    case 'copy':
      return forEach(instruction.target, (at, _, row, column) =>
        move(slots, at, 2 * instruction.source.at(row, column)),
      );
    case 'gather':
      return forEach(instruction.target, (at, k) => move(slots, at, 2 * (instruction.offset + instruction.places[k])));
    case 'scatter':
      return forEach(instruction.source, (at, k) => {
        const to = 2 * (instruction.offset + instruction.places[k]);
        slots[to] += slots[at];
        slots[to + 1] += slots[at + 1];
      });
    case 'watch': {
      const record = 2 * instruction.target.start;
      return forEach(instruction.source, (at) => {
        const size = magnitude(slots, at);
        slots[record] = Math.max(slots[record], size) + 0 * size;
      });
    }
    case 'multiply':
      return multiply(instruction, slots);
    case 'sweep':
      return sweep(instruction, slots);
    case 'exchange':
      return exchange(instruction, slots);
    case 'logProduct':
      return logProduct(instruction, slots);
  }
}

function forEach(view: View, visit: (at: number, count: number, row: number, column: number) => void): void {
  for (let row = 0, count = 0; row < view.rows; row++) {
    for (let column = 0; column < view.columns; column++) visit(2 * view.at(row, column), count++, row, column);
  }
}

function move(slots: Float64Array, to: number, from: number): void {
  slots[to] = slots[from];
  slots[to + 1] = slots[from + 1];
}

function magnitude(slots: Float64Array, at: number): number {
  return Math.abs(slots[at]) + Math.abs(slots[at + 1]);
}

function multiply({ target, left, right, sign, adds }: Of<'multiply'>, slots: Float64Array): void {
  const [depth, leftStep, rightStep] = [left.columns, 2 * left.columnStep, 2 * right.rowStep];
  for (let row = 0; row < target.rows; row++) {
    for (let column = 0; column < target.columns; column++) {
      let re = 0;
      let im = 0;
      for (let k = 0, a = 2 * left.at(row, 0), b = 2 * right.at(0, column); k < depth; k++) {
        re += slots[a] * slots[b] - slots[a + 1] * slots[b + 1];
        im += slots[a] * slots[b + 1] + slots[a + 1] * slots[b];
        a += leftStep;
        b += rightStep;
      }
      const at = 2 * target.at(row, column);
      slots[at] = sign * re + (adds ? slots[at] : 0);
      slots[at + 1] = sign * im + (adds ? slots[at + 1] : 0);
    }
  }
}

function swapRows(view: View, one: number, other: number, slots: Float64Array): void {
  const distance = 2 * (other - one) * view.rowStep;
  if (distance === 0) return;
  for (let k = 0; k < 2 * view.columns; k++) {
    const at = 2 * view.at(one, k >> 1) + (k & 1);
    const value = slots[at];
    slots[at] = slots[at + distance];
    slots[at + distance] = value;
  }
}

function sweep({ target, first, candidates, steps }: Of<'sweep'>, slots: Float64Array): void {
  const step = 2 * target.columnStep;
  /** Adds (re + i im) times the row at `from` to `kept` times the row at `to`. */
  const combine = (to: number, kept: number, from: number, re: number, im: number): void => {
    for (const end = to + step * target.columns; to < end; to += step, from += step) {
      const x = slots[from];
      const y = slots[from + 1];
      slots[to] = kept * slots[to] + (re * x - im * y);
      slots[to + 1] = kept * slots[to + 1] + (re * y + im * x);
    }
  };
  for (let k = 0, row = first; k < target.columns; k++, row++) {
    let best = row;
    for (let other = row + 1; other < candidates; other++) {
      if (magnitude(slots, 2 * target.at(other, k)) > magnitude(slots, 2 * target.at(best, k))) best = other;
    }
    swapRows(target, row, best, slots);
    const [pivot, pivotRow, note] = [2 * target.at(row, k), 2 * target.at(row, 0), 2 * steps.at(k, 1)];
    const [re, im, sign] = [slots[pivot], slots[pivot + 1], best === row ? 1 : -1];
    slots[2 * steps.at(k, 0)] = best;
    slots[note] = sign * re;
    slots[note + 1] = sign * im;
    // Column k is used up, and makes room for that of the identity.
    slots[pivot] = 1;
    slots[pivot + 1] = 0;
    const modulus = Math.hypot(re, im);
    combine(pivotRow, 0, pivotRow, re / modulus / modulus, -im / modulus / modulus);
    for (let other = 0; other < target.rows; other++) {
      if (other === row) continue;
      const at = 2 * target.at(other, k);
      const x = slots[at];
      const y = slots[at + 1];
      slots[at] = slots[at + 1] = 0;
      combine(2 * target.at(other, 0), 1, pivotRow, -x, -y);
    }
  }
}

function exchange({ target, first, steps, undoes }: Of<'exchange'>, slots: Float64Array): void {
  for (let count = 0; count < steps.rows; count++) {
    const k = undoes ? steps.rows - 1 - count : count;
    swapRows(target, first + k, slots[2 * steps.at(k, 0)], slots);
  }
}

/** The phase is kept as a complex number, so that a real product has a phase of exactly 0 or π. */
function logProduct({ target, source, sign }: Of<'logProduct'>, slots: Float64Array): void {
  let [logModulus, re, im] = [0, sign as number, 0];
  forEach(source, (at) => {
    if (logModulus === -Infinity) return;
    const modulus = Math.hypot(slots[at], slots[at + 1]);
    const [x, y] = modulus === 0 ? [1, 0] : [slots[at] / modulus, slots[at + 1] / modulus];
    [logModulus, re, im] = [logModulus + Math.log(modulus), re * x - im * y, re * y + im * x];
  });
  slots.set([logModulus, Math.atan2(im + 0, re)], 2 * target.start);
}
