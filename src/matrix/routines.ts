import { cyclePlan } from './cycle';
import { inversePlan, productPlan } from './dense';
import type { Entry } from './fronts';
import type { Plan } from './plan';
import { determinantPlan, type Entries, solutionPlan } from './sparse';

/**
 * The work on matrices that a graph holds as single nodes. Operands and results go row by row, zeros included.
 * - `invert`: a full matrix, to its inverse and then its log det.
 * - `product r k c`: matrices of r × k and k × c, to their product.
 * - `solve n c`: A of n × n and B of n × c, to A⁻¹ B.
 * - `determinant n d`: A and d more matrices, to the gradient of log det A differentiated along each of those. With
 *   d = 0, log det A follows.
 * - `cycle l n d`: the same for log det(1 + B₀B₁…), where each operand is l matrices of n × n.
 */
export type MatrixRoutine =
  'invert' | `product ${number} ${number} ${number}` | `solve ${number} ${number}` | JetRoutine;
export type JetRoutine = `${Layout} ${number}`;
export type Layout = `determinant ${number}` | `cycle ${number} ${number}`;

type Kind = 'invert' | 'product' | 'solve' | 'determinant' | 'cycle';

const FORM = /^(invert|product( \d+){3}|solve( \d+){2}|determinant( \d+){2}|cycle( \d+){3})$/;
/** Planning takes far longer than one run, and a model has few different plans. */
const REMEMBERED = 32;

export function isMatrixRoutine(name: string): name is MatrixRoutine {
  return FORM.test(name);
}

export function partsOf(routine: MatrixRoutine): [Kind, ...number[]] {
  const [kind, ...sizes] = routine.split(' ');
  return [kind as Kind, ...sizes.map(Number)];
}

/** The entries of each matrix that it takes, and the number of its results. */
export function shapeOf(routine: MatrixRoutine, operandCount: number): { operands: number[]; results: number } {
  const [kind, a, b, c] = partsOf(routine);
  if (kind === 'invert') return { operands: [Math.round(Math.sqrt(operandCount)) ** 2], results: operandCount + 1 };
  if (kind === 'product') return { operands: [a * b, b * c], results: a * c };
  if (kind === 'solve') return { operands: [a * a, a * b], results: a * b };
  const [entries, directions] = kind === 'cycle' ? [a * b * b, c] : [a * a, b];
  return { operands: Array<number>(1 + directions).fill(entries), results: entries + Number(directions === 0) };
}

/** The routine whose last result is log det of this one's first matrix. A product has none, and is never singular. */
export function determinantRoutine(routine: MatrixRoutine): MatrixRoutine | undefined {
  const [kind, a, b] = partsOf(routine);
  if (kind === 'product') return undefined;
  return kind === 'invert' ? kind : kind === 'cycle' ? `cycle ${a} ${b} 0` : `determinant ${a} 0`;
}

const plans = new Map<string, Plan>();

/** For the `wanted` results, where the operands that equal `zero` are known to vanish. */
export function planRoutine(routine: MatrixRoutine, operands: ArrayLike<number>, zero: number, wanted: number[]): Plan {
  const [kind, a, b, c] = partsOf(routine);
  if (kind === 'invert') return remembered(`invert ${operands.length}`, () => inversePlan(Math.sqrt(operands.length)));
  if (kind === 'product') return remembered(routine, () => productPlan(a, b, c));
  if (kind === 'cycle') {
    const wantsGradient = wanted.some((result) => result < a * b * b);
    return remembered(`${routine} ${wantsGradient}`, () =>
      cyclePlan({ length: a, size: b, directions: c, wantsGradient }),
    );
  }
  const present: number[] = [];
  for (let k = 0; k < operands.length; k++) if (operands[k] !== zero) present.push(k);
  const sorted = wanted.toSorted((one, other) => one - other);
  return remembered(`${routine}|${present}|${sorted}`, () => sparsePlan(routine, present, sorted));
}

function remembered(key: string, make: () => Plan): Plan {
  const plan = plans.get(key) ?? make();
  plans.delete(key);
  plans.set(key, plan);
  if (plans.size > REMEMBERED) plans.delete(plans.keys().next().value as string);
  return plan;
}

function sparsePlan(routine: MatrixRoutine, present: number[], wanted: number[]): Plan {
  const [kind, size, extra] = partsOf(routine);
  /** Those of some numbers that lie in the matrix which starts at `first`. */
  const entriesAt = (numbers: number[], first: number, width = size): Entries => {
    const inside = numbers.filter((k) => k >= first && k < first + size * width);
    return new Map(inside.map((k): [number, Entry] => [k, [Math.floor((k - first) / width), (k - first) % width]]));
  };
  const [matrix, end] = [entriesAt(present, 0), size * size];
  if (kind === 'solve') {
    return solutionPlan({ size, matrix, wanted: entriesAt(wanted, 0, extra) }, entriesAt(present, end, extra), extra);
  }
  const directions = Array.from({ length: extra }, (_, k) => entriesAt(present, (k + 1) * end));
  return determinantPlan(
    { size, matrix, wanted: entriesAt(wanted, 0) },
    directions,
    wanted.includes(end) ? end : undefined,
  );
}
