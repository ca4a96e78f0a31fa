// Plans for a matrix of which only some entries are not zero.
import type { Draft } from './draft';
import { Factorisation } from './factorisation';
import { type Entry, type Front, frontsOf } from './fronts';
import { guardedPlan, type Targets } from './guarded';
import type { Plan } from './plan';
import { Slots, type View } from './view';

/** The entries that some operands or results stand for, by their numbers. */
export type Entries = Map<number, Entry>;

export interface SparseTask {
  size: number;
  matrix: Entries;
  /** Of A⁻ᵀ or of the solution. */
  wanted: Entries;
}

/** The gradient of log det, differentiated along each direction. Log det itself follows, if it is given a number. */
export function determinantPlan(task: SparseTask, directions: Entries[], logDeterminant?: number): Plan {
  const { size, matrix, wanted } = task;
  const results = [...wanted.keys(), ...(logDeterminant === undefined ? [] : [logDeterminant])];
  const pattern = distinct([matrix, ...directions, wanted], size);
  return planOf(task, { others: directions, results, pattern }, (draft, room, fronts, operands, targets) => {
    const factorisation = new Factorisation(draft, room, fronts, directions.length);
    [matrix, ...directions].forEach((given, k) =>
      factorisation.load(operands[k], [...given.values()], k && 2 ** (k - 1)),
    );
    factorisation.eliminate(targets.watched);
    if (logDeterminant !== undefined) factorisation.logDeterminant(targets.results.columnsFrom(wanted.size));
    if (wanted.size === 0) return;
    factorisation.differentiate();
    factorisation.read(targets.results.columnsFrom(0, wanted.size), [...wanted.values()], 2 ** directions.length - 1);
  });
}

/** A⁻¹ B, where B has `width` columns. */
export function solutionPlan(task: SparseTask, sides: Entries, width: number): Plan {
  const { size, matrix, wanted } = task;
  const extra = Array.from({ length: width }, (_, side) => size + side);
  const beside = Array.from(sides.values(), ([row, side]): Entry => [row, extra[side]]);
  const work = { others: [sides], results: [...wanted.keys()], pattern: [...matrix.values()] };
  return planOf(task, work, (draft, room, fronts, operands, targets) => {
    const widened = fronts.map((front) => ({ ...front, columns: [...front.columns, ...extra] }));
    const factorisation = new Factorisation(draft, room, widened, 0);
    factorisation.load(operands[0], work.pattern, 0);
    factorisation.load(operands[1], beside, 0);
    factorisation.eliminate(targets.watched);
    factorisation.solution(targets.results, [...wanted.values()], width);
  });
}

function distinct(lists: Entries[], size: number): Entry[] {
  const all = lists.flatMap((entries) => [...entries.values()]);
  return [...new Map(all.map((entry) => [entry[0] * size + entry[1], entry])).values()];
}

/** `pattern` is where the fronts must have room, and `others` are the operands after the matrix. */
function planOf(
  { size, matrix }: SparseTask,
  { others, results, pattern }: { others: Entries[]; results: number[]; pattern: Entry[] },
  write: (draft: Draft, room: Slots, fronts: Front[], operands: View[], targets: Targets) => void,
): Plan {
  const [own, given] = [new Slots(), [matrix, ...others]];
  const operands = given.map((entries) => own.list(entries.size));
  const inputs = given.flatMap((entries) => [...entries.keys()]);
  const mayBeQuick = [...matrix.values()].filter(([row, column]) => row === column).length === size;
  return guardedPlan({ own, inputs, results, mayBeQuick }, (draft, room, targets) => {
    const { watched } = targets;
    if (watched) draft.watch(watched.columnsFrom(0, 1), operands[0]);
    // With room on the whole diagonal, a matrix that is singular by its pattern meets a zero pivot like any other.
    const diagonal = Array.from({ length: size }, (_, i): Entry => [i, i]);
    const fronts =
      frontsOf(size, pattern, watched ? 'near' : 'any') ?? frontsOf(size, [...pattern, ...diagonal], 'any');
    write(draft, room, fronts as Front[], operands, targets);
  });
}
