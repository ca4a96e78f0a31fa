import type { Complex } from '../graph/complex';
import { type Expression, type Expressions, type Id, ZERO } from '../graph/expressions';
import type { LinearRoutine } from '../graph/graph';
import type { Plan } from '../matrix/plan';
import { isMatrixRoutine, planRoutine } from '../matrix/routines';
import { seriesScratch } from './routines/linear-algebra';

/** A longer sum becomes a loop over its terms. */
const LONGEST_SUM = 32;
/** A deeper expression is cut, so that a recurrence becomes a loop and not one huge statement. */
const DEEPEST = 24;
/** More functions of one argument than this are terms of a series, and make a loop. */
const LARGEST_FAMILY = 4;

/** The array of a block's temporaries. */
export const SCRATCH = 'scratch';

export interface Place {
  array: string;
  index: number;
}

/** Writes `id` to a place, or with `weight`, adds that multiple of it. */
export interface Store {
  id: Id;
  place: Place;
  weight?: Complex;
}

/** Stores that are computed together. `level` orders statements: each reads only what lower levels wrote. */
export interface Statement {
  stores: Store[];
  level: number;
}

export interface RoutineCall {
  routine: LinearRoutine | Plan;
  /** Where in the scratch array its operands are put, and its results found. */
  start: number;
  operandCount: number;
  level: number;
}

export interface Schedule {
  statements: Statement[];
  calls: RoutineCall[];
  /** Where a value that other statements read is found. All else is computed by the statement that needs it. */
  homes: Map<Id, { place: Place; writer?: Statement }>;
  scratchSize: number;
}

const UNUSED = -1;
const SHARED = -2;

/** Where a routine has its operands and its results among its entries of the scratch array. */
function layoutOf(routine: LinearRoutine | Plan, count: number): Pick<Plan, 'inputs' | 'outputs' | 'ownSlots'> {
  if (typeof routine !== 'string') return routine;
  const inPlace = new Map(Array.from({ length: count }, (_, k) => [k, k]));
  return {
    inputs: inPlace,
    outputs: inPlace,
    ownSlots: count + (routine === 'precondition' ? 0 : seriesScratch(count)),
  };
}

/** Cheaper to repeat than to store and load. */
function isTrivial({ kind, operands }: Expression): boolean {
  return kind === 'conjugate' || (kind === 'sum' && operands.length <= 1);
}

/**
 * Cuts expressions into statements. A value with one user is computed inside that user's statement, in registers;
 * one with several users gets a statement and a temporary of its own. The stores of one row stay together.
 * `known` values are already in memory. The rows must not write what they read.
 */
export function schedule(expressions: Expressions, rows: Store[][], known: ReadonlyMap<Id, Place>): Schedule {
  const { list } = expressions;
  const needed = expressions.needed(
    rows.flat().map(({ id }) => id),
    (id) => known.has(id),
  );
  const tooDeep = findCuts(list, needed, known);
  const families = findFamilies(list, needed, known);
  const statements: Statement[] = [];
  const owner = new Int32Array(list.length).fill(UNUSED);
  const homes: Schedule['homes'] = new Map();
  const temporaries: { id: Id; size: number; places: Place[] }[] = [];
  const writers = new Map<Id, Statement[]>();
  const calls = new Map<Id, RoutineCall>();

  const claim = (id: Id, by: number): void => void (owner[id] = owner[id] === UNUSED || owner[id] === by ? by : SHARED);
  const open = (stores: Store[]): number => statements.push({ stores, level: 0 }) - 1;
  const openAndClaim = (stores: Store[]): Statement => {
    const index = open(stores);
    stores.forEach(({ id }) => claim(id, index));
    return statements[index];
  };
  const reserve = (id: Id, size: number): Place[] => {
    const places = Array.from({ length: size }, (_, index) => ({ array: SCRATCH, index }));
    temporaries.push({ id, size, places });
    return places;
  };

  // A lone store waits for its value's turn: it may then join the one statement that uses that value.
  const waiting = new Map<Id, Place>();
  for (const row of rows) {
    const [{ id, place, weight }] = row;
    if (row.length === 1 && !weight && !waiting.has(id)) waiting.set(id, place);
    else openAndClaim(row);
  }

  const resultPlaces = new Map<Id, [Id, number][]>();
  for (let id = needed.length - 1; id >= 0; id--) {
    if (!needed[id]) continue;
    const expression = list[id];
    const target = waiting.get(id);
    const isLongSum = expression.kind === 'sum' && expression.operands.length > LONGEST_SUM;
    const isLeaf = known.has(id) || expression.kind === 'input' || expression.kind === 'result';

    if (isLeaf || isLongSum) {
      if (target) open([{ id, place: target }]);
      if (known.has(id)) homes.set(id, { place: known.get(id) as Place });
      else if (expression.kind === 'input') homes.set(id, { place: expression });
      else if (expression.kind === 'result') append(resultPlaces, expression.operands[0], [id, expression.index]);
      else if (expression.kind === 'sum') {
        const [place] = reserve(id, 1);
        const start = statements[open([{ id: expressions.sum(expression.constant, []), place }])];
        const terms = expression.operands.map((term, k) =>
          openAndClaim([{ id: term, place, weight: expression.coefficients[k] }]),
        );
        homes.set(id, { place });
        writers.set(id, [start, ...terms]);
      }
    } else if (expression.kind === 'call') {
      const [{ routine: name, operands }, results] = [expression, resultPlaces.get(id) ?? []];
      const wanted = results.map(([, index]) => index);
      const routine = isMatrixRoutine(name) ? planRoutine(name, operands, expressions.sum(ZERO, []), wanted) : name;
      const { inputs, outputs, ownSlots } = layoutOf(routine, operands.length);
      const places = reserve(id, ownSlots);
      writers.set(
        id,
        Array.from(inputs, ([k, slot]) => openAndClaim([{ id: operands[k], place: places[slot] }])),
      );
      for (const [result, index] of results) homes.set(result, { place: places[outputs.get(index) as number] });
      calls.set(id, { routine, start: 0, operandCount: operands.length, level: 0 });
    } else {
      const family = families.get(id);
      const needsHome = family || tooDeep[id] || (owner[id] === SHARED && !isTrivial(expression));
      if (needsHome) {
        const place = target ?? reserve(id, 1)[0];
        owner[id] = family ? (family.statement ??= open([])) : open([]);
        statements[owner[id]].stores.push({ id, place });
        homes.set(id, { place, writer: statements[owner[id]] });
        writers.set(id, [statements[owner[id]]]);
      } else if (target && owner[id] >= 0) statements[owner[id]].stores.push({ id, place: target });
      else if (target) claim(id, open([{ id, place: target }]));
      expression.operands.forEach((operand) => claim(operand, owner[id]));
    }
  }

  // In order of creation, which follows the sites: then neighbouring statements have neighbouring addresses.
  let scratchSize = 0;
  for (const { id, size, places } of temporaries.reverse()) {
    const call = calls.get(id);
    if (call) call.start = scratchSize;
    for (const place of places) place.index += scratchSize;
    scratchSize += size;
  }
  assignLevels(list, { needed, known, statements, writers, calls });
  return { statements, calls: [...calls.values()], homes, scratchSize };
}

export function append<Key, Value>(groups: Map<Key, Value[]>, key: Key, value: Value): void {
  const group = groups.get(key);
  if (group) group.push(value);
  else groups.set(key, [value]);
}

/**
 * Functions of one argument, such as sin z, cos z and exp iz, have most of their work in common, and so share a
 * statement. They can all be computed at one level: their arguments are the same, or multiples of one input.
 */
function findFamilies(
  list: Expression[],
  needed: Uint8Array,
  known: ReadonlyMap<Id, Place>,
): Map<Id, { statement?: number }> {
  const members = new Map<Id, Id[]>();
  needed.forEach((isNeeded, id) => {
    if (!isNeeded || list[id].kind !== 'apply' || known.has(id)) return;
    const [argument] = list[id].operands;
    const { kind, operands } = list[argument];
    append(
      members,
      kind === 'sum' && operands.length === 1 && list[operands[0]].kind === 'input' ? operands[0] : argument,
      id,
    );
  });
  const families = new Map<Id, { statement?: number }>();
  for (const ids of members.values()) {
    const family = {};
    if (ids.length > 1 && ids.length <= LARGEST_FAMILY) for (const id of ids) families.set(id, family);
  }
  return families;
}

function findCuts(list: Expression[], needed: Uint8Array, known: ReadonlyMap<Id, Place>): Uint8Array {
  const depth = new Int32Array(needed.length);
  return needed.map((isNeeded, id) => {
    const { kind, operands } = list[id];
    if (!isNeeded || known.has(id) || kind === 'call' || operands.length > LONGEST_SUM) return 0;
    depth[id] = operands.reduce((most, operand) => Math.max(most, depth[operand] + 1), 0) % DEEPEST;
    return +(depth[id] === 0 && operands.some((operand) => depth[operand] > 0));
  });
}

function assignLevels(
  list: Expression[],
  work: {
    needed: Uint8Array;
    known: ReadonlyMap<Id, Place>;
    statements: Statement[];
    writers: Map<Id, Statement[]>;
    calls: Map<Id, RoutineCall>;
  },
): void {
  /** The first level at which each value can be had. */
  const ready = new Int32Array(list.length);
  const latest = (ids: Id[]): number => ids.reduce((most, id) => Math.max(most, ready[id]), 0);
  const placed = new Set<Statement>();
  work.needed.forEach((isNeeded, id) => {
    if (!isNeeded || work.known.has(id)) return;
    ready[id] = latest(list[id].operands);
    const writers = work.writers.get(id);
    if (!writers) return;
    const isLongSum = writers.length > 1 && list[id].kind === 'sum';
    const call = work.calls.get(id);
    // The terms of a long sum wait for its starting value.
    const level = isLongSum ? Math.max(ready[id], 1) : ready[id];
    writers.forEach((writer, k) => {
      writer.level = isLongSum && k === 0 ? level - 1 : level;
      placed.add(writer);
    });
    if (call) call.level = level + 1;
    ready[id] = level + (call ? 2 : 1);
  });
  for (const statement of work.statements) {
    if (!placed.has(statement)) statement.level = latest(statement.stores.map(({ id }) => id));
  }
}
