// Plans for a matrix of which only some entries are not zero.
import { Draft } from './draft';
import { Factorisation } from './factorisation';
import { type Entry, type Front, frontsOf } from './fronts';
import { costOf, type Plan } from './plan';
import { Slots, type View } from './view';

/** The entries that some operands or results stand for, by their numbers. */
export type Entries = Map<number, Entry>;

/** Near pivots are tried only where they cost at most this share, since their work is lost whenever they fail. */
const WORTH_TRYING = 0.7;

interface Task {
  size: number;
  /** The matrix, and then each direction or the right-hand sides. */
  given: Entries[];
  results: number[];
  /** Where the fronts must have room. */
  pattern: Entry[];
  mayPivotNear: boolean;
  /** `operands` holds each of `given`. */
  write(draft: Draft, room: Slots, fronts: Front[], views: { operands: View[]; results: View; watched?: View }): void;
}

export interface DeterminantTask {
  size: number;
  matrix: Entries;
  directions: Entries[];
  /** Of A⁻ᵀ, differentiated along each direction. */
  wanted: Entries;
  /** The number of the result log det, if it is wanted. */
  logDeterminant?: number;
  /** The whole pattern, for a matrix whose zeros are not to be used, and which needs pivots from all rows. */
  structure?: Entry[];
}

export function determinantPlan({ size, matrix, directions, wanted, logDeterminant, structure }: DeterminantTask): Plan {
  const given = [matrix, ...directions];
  return planOf({
    size,
    given,
    results: [...wanted.keys(), ...(logDeterminant === undefined ? [] : [logDeterminant])],
    pattern: structure ?? distinct([...given, wanted], size),
    mayPivotNear: !structure,
    write(draft, room, fronts, { operands, results, watched }) {
      const factorisation = new Factorisation(draft, room, fronts, directions.length);
      given.forEach((entries, k) => factorisation.load(operands[k], [...entries.values()], k && 2 ** (k - 1)));
      factorisation.eliminate(watched);
      if (logDeterminant !== undefined) factorisation.logDeterminant(results.columnsFrom(wanted.size));
      if (wanted.size > 0) factorisation.gradient(results.columnsFrom(0, wanted.size), [...wanted.values()]);
    },
  });
}

/** Some entries of A⁻¹ B, where B has `width` columns. */
export function solutionPlan(size: number, matrix: Entries, sides: Entries, width: number, wanted: Entries): Plan {
  const extra = Array.from({ length: width }, (_, side) => size + side);
  return planOf({
    size,
    given: [matrix, sides],
    results: [...wanted.keys()],
    pattern: [...matrix.values()],
    mayPivotNear: true,
    write(draft, room, fronts, { operands, results, watched }) {
      const widened = fronts.map((front) => ({ ...front, columns: [...front.columns, ...extra] }));
      const factorisation = new Factorisation(draft, room, widened, 0);
      factorisation.load(operands[0], [...matrix.values()], 0);
      factorisation.load(
        operands[1],
        Array.from(sides.values(), ([row, side]) => [row, extra[side]]),
        0,
      );
      factorisation.eliminate(watched);
      factorisation.solution(results, [...wanted.values()], width);
    },
  });
}

function distinct(lists: Entries[], size: number): Entry[] {
  const all = lists.flatMap((entries) => [...entries.values()]);
  return [...new Map(all.map((entry) => [entry[0] * size + entry[1], entry])).values()];
}

function planOf({ size, given, results: numbers, pattern, mayPivotNear, write }: Task): Plan {
  const own = new Slots();
  const [operands, results] = [given.map((entries) => own.list(entries.size)), own.list(numbers.length)];
  const [watched, retried] = [own.list(3), own.list(numbers.length)];
  const ends = {
    inputs: new Map(given.flatMap((entries) => [...entries.keys()]).map((operand, slot) => [operand, slot])),
    outputs: new Map(numbers.map((result, k) => [result, results.at(0, k)])),
    ownSlots: own.end,
  };
  const drafted = (fronts: Front[], views: { results: View; watched?: View }): Draft => {
    const draft = new Draft(own.end);
    if (views.watched) {
      draft.clear(watched);
      draft.add({ kind: 'watch', target: watched.columnsFrom(0, 1), source: operands[0] });
    }
    draft.withRoom((room) => write(draft, room, fronts, { operands, ...views }));
    return draft;
  };

  // With room on the whole diagonal, a matrix that is singular by its pattern meets a zero pivot like any other.
  const diagonal = Array.from({ length: size }, (_, i): Entry => [i, i]);
  const safeFronts = (frontsOf(size, pattern, 'any') ?? frontsOf(size, [...pattern, ...diagonal], 'any')) as Front[];
  const onDiagonal = [...given[0].values()].filter(([row, column]) => row === column).length;
  if (mayPivotNear && onDiagonal === size) {
    const quick = drafted(frontsOf(size, pattern, 'near') as Front[], { results, watched });
    const safe = drafted(safeFronts, { results: retried });
    if (costOf(quick.instructions) <= WORTH_TRYING * costOf(safe.instructions)) {
      const fallback = { watched, instructions: safe.instructions, results, retried };
      return { ...ends, slots: Math.max(quick.end, safe.end), instructions: quick.instructions, fallback };
    }
  }
  const { instructions, end } = drafted(safeFronts, { results });
  return { ...ends, slots: end, instructions };
}
