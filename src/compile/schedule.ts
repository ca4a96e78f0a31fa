import { type Expressions, type Id, Kind, ZERO } from '../graph/expressions';
import type { LinearRoutine, Routine } from '../graph/graph';
import type { Plan } from '../matrix/plan';
import { isMatrixRoutine, planRoutine } from '../matrix/routines';
import { marked } from '../graph/sequences';
import { seriesScratch } from './routines/linear-algebra';
import { arrayOf, NONE, type Place, Statements, type Store } from './statements';

/** A longer sum becomes a loop over its terms. */
const LONGEST_SUM = 32;
/** A deeper expression is cut, so that a recurrence becomes a loop and not one huge statement. */
const DEEPEST = 24;
/** More functions of one argument than this are terms of a series, and make a loop. */
const LARGEST_FAMILY = 4;

export interface RoutineCall {
  routine: LinearRoutine | Plan;
  /** Where in the scratch array its operands are put, and its results found. */
  start: number;
  operandCount: number;
  level: number;
}

export interface Schedule {
  statements: Statements;
  /** Each statement reads only what lower levels wrote. */
  levels: Int32Array;
  calls: RoutineCall[];
  /** For each value that other statements read, its place. All else is computed by the statement that needs it. */
  homes: Int32Array;
  /** The statement that computes a value for its home, where one alone does. */
  writers: Int32Array;
  scratchSize: number;
}

/**
 * Cuts expressions into statements. A value with one user is computed inside that user's statement, in registers;
 * one with several users gets a statement and a temporary of its own. The stores of one row stay together.
 * `known` values are already in memory. The rows must not write what they read.
 */
export function schedule(expressions: Expressions, rows: Iterable<Store[]>, known: ReadonlyMap<Id, Place>): Schedule {
  return new Scheduler(expressions, rows, known).finish();
}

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

function append<Key, Value>(groups: Map<Key, Value[]>, key: Key, value: Value): void {
  if (!groups.get(key)?.push(value)) groups.set(key, [value]);
}

/** Goes from the last expression to the first, so that all users of a value are settled before it. */
class Scheduler {
  private readonly statements = new Statements();
  /** In order, what has to be computed or read here. */
  private readonly needed: Int32Array;
  private readonly isKnown: Uint8Array;
  /** The one statement that uses each value, or `SHARED`. */
  private readonly owners: Int32Array;
  private readonly homes: Int32Array;
  private readonly writers: Int32Array;
  /** A lone store waits for its value's turn: it may then join the one statement that uses that value. */
  private readonly waiting: Int32Array;
  /** The statements that feed a long sum or a call, from the first up to the second. */
  private readonly feeders = new Map<Id, [number, number]>();
  private readonly results = new Map<Id, Id[]>();
  private readonly calls = new Map<Id, RoutineCall>();
  /** Until its size is known, the scratch array is counted back from its end. */
  private scratchSize = 0;

  constructor(
    private readonly expressions: Expressions,
    rows: Iterable<Store[]>,
    known: ReadonlyMap<Id, Place>,
  ) {
    const { statements } = this;
    // Any number may yet become an expression, as the starting value of a long sum.
    const size = expressions.size + expressions.numbers.length;
    [this.owners, this.homes, this.writers, this.waiting] = [0, 1, 2, 3].map(() => new Int32Array(size).fill(NONE));
    const isKnown = (this.isKnown = new Uint8Array(size));
    for (const [id, { array, index }] of known) [isKnown[id], this.homes[id]] = [1, statements.placeIn(array, index)];
    const outputs: Id[] = [];
    for (const row of rows) {
      const isLone = row.length === 1 && !row[0].weight && this.waiting[row[0].id] === NONE;
      const statement = isLone ? NONE : statements.open();
      for (const {
        id,
        place: { array, index },
        weight,
      } of row) {
        outputs.push(id);
        if (isLone) this.waiting[id] = statements.placeIn(array, index);
        else this.feed(statement, id, statements.placeIn(array, index), weight && expressions.numberId(weight));
      }
    }
    this.needed = marked(expressions.needed(outputs, isKnown));
  }

  finish(): Schedule {
    const { expressions, statements, needed, homes, writers } = this;
    const [tooDeep, families] = [this.findCuts(), this.findFamilies()];
    for (let k = needed.length - 1; k >= 0; k--) {
      const id = needed[k];
      const kind = expressions.kindOf(id);
      const isLongSum = kind === Kind.Sum && expressions.countOf(id) > LONGEST_SUM;
      if (this.isKnown[id] || kind === Kind.Input || kind === Kind.Result || isLongSum) this.placeInMemory(id, kind);
      else if (kind === Kind.Call) this.placeCall(id);
      else this.placeValue(id, tooDeep[id] > 0, kind === Kind.Apply ? families.get(id) : undefined);
    }

    // Temporaries then lie in order of creation, which follows the sites: neighbouring statements have neighbouring addresses.
    const { scratchSize } = this;
    const forward = (place: number): number => (arrayOf(place) === 0 ? scratchSize - place : place);
    statements.movePlaces(forward);
    for (let k = 0; k < needed.length; k++) homes[needed[k]] = forward(homes[needed[k]]);
    for (const call of this.calls.values()) call.start = forward(call.start);
    return { statements, levels: this.findLevels(), calls: [...this.calls.values()], homes, writers, scratchSize };
  }

  private reserve(size: number): number {
    return (this.scratchSize += size);
  }

  private claim(id: Id, by: number): void {
    const { owners } = this;
    owners[id] = owners[id] === NONE || owners[id] === by ? by : SHARED;
  }

  private feed(statement: number, id: Id, place: number, weight?: number): void {
    this.claim(id, this.statements.add(statement, id, place, weight));
  }

  private placeInMemory(id: Id, kind: Kind): void {
    const { expressions, statements, homes } = this;
    if (this.waiting[id] !== NONE) statements.add(statements.open(), id, this.waiting[id]);
    if (this.isKnown[id]) return;
    if (kind === Kind.Input) homes[id] = statements.placeIn(expressions.nameOf(id), expressions.indexOf(id));
    else if (kind === Kind.Result) append(this.results, expressions.operandOf(id), id);
    else {
      const place = (homes[id] = this.reserve(1));
      const start = expressions.constant(expressions.numbers[expressions.constantOf(id)]);
      const first = statements.add(statements.open(), start, place);
      for (let k = 0; k < expressions.countOf(id); k++) {
        this.feed(statements.open(), expressions.operandOf(id, k), place, expressions.weightOf(id, k));
      }
      this.feeders.set(id, [first, statements.count]);
    }
  }

  private placeCall(id: Id): void {
    const { expressions, statements } = this;
    const [name, operands] = [expressions.nameOf(id) as Routine, expressions.operandsOf(id)];
    const results = this.results.get(id) ?? [];
    const wanted = results.map((result) => expressions.indexOf(result));
    const routine = isMatrixRoutine(name) ? planRoutine(name, operands, expressions.constant(ZERO), wanted) : name;
    const { inputs, outputs, ownSlots } = layoutOf(routine, operands.length);
    const [start, first] = [this.reserve(ownSlots), statements.count];
    for (const [k, slot] of inputs) this.feed(statements.open(), operands[k], start - slot);
    results.forEach((result, k) => (this.homes[result] = start - (outputs.get(wanted[k]) as number)));
    this.feeders.set(id, [first, statements.count]);
    this.calls.set(id, { routine, start, operandCount: operands.length, level: 0 });
  }

  private placeValue(id: Id, isTooDeep: boolean, family: Family | undefined): void {
    const { expressions, statements, owners } = this;
    const target = this.waiting[id];
    const kind = expressions.kindOf(id);
    const count = expressions.countOf(id);
    // Cheaper to repeat than to store and load.
    const isTrivial = kind === Kind.Conjugate || (kind === Kind.Sum && count <= 1);
    if (family || isTooDeep || (owners[id] === SHARED && !isTrivial)) {
      this.homes[id] = target === NONE ? this.reserve(1) : target;
      owners[id] = this.writers[id] = family ? (family.statement ??= statements.open()) : statements.open();
      statements.add(owners[id], id, this.homes[id]);
    } else if (target !== NONE) this.feed(owners[id] >= 0 ? owners[id] : statements.open(), id, target);
    for (let k = 0; k < count; k++) this.claim(expressions.operandOf(id, k), owners[id]);
  }

  /**
   * Functions of one argument, such as sin z, cos z and exp iz, have most of their work in common, and so share a
   * statement. They can all be computed at one level: their arguments are the same, or multiples of one input.
   */
  private findFamilies(): Map<Id, Family> {
    const { expressions } = this;
    const members = new Map<Id, Id[]>();
    this.needed.forEach((id) => {
      if (expressions.kindOf(id) !== Kind.Apply || this.isKnown[id]) return;
      const argument = expressions.operandOf(id);
      const isMultiple = expressions.kindOf(argument) === Kind.Sum && expressions.countOf(argument) === 1;
      const inner = isMultiple ? expressions.operandOf(argument) : argument;
      append(members, expressions.kindOf(inner) === Kind.Input ? inner : argument, id);
    });
    const families = new Map<Id, Family>();
    for (const ids of members.values()) {
      const family = {};
      if (ids.length > 1 && ids.length <= LARGEST_FAMILY) for (const id of ids) families.set(id, family);
    }
    return families;
  }

  private findCuts(): Uint8Array {
    const { expressions, needed } = this;
    const [depths, cuts] = [new Uint8Array(this.homes.length), new Uint8Array(this.homes.length)];
    for (let next = 0; next < needed.length; next++) {
      const id = needed[next];
      const count = expressions.countOf(id);
      if (this.isKnown[id] || expressions.kindOf(id) === Kind.Call || count > LONGEST_SUM) continue;
      let depth = 0;
      for (let k = 0; k < count; k++) depth = Math.max(depth, depths[expressions.operandOf(id, k)] + 1);
      if (depth === DEEPEST) cuts[id] = 1;
      else depths[id] = depth;
    }
    return cuts;
  }

  private findLevels(): Int32Array {
    const { expressions, statements, needed, writers } = this;
    /** The first level at which each value can be had. */
    const ready = new Int32Array(expressions.size);
    const levels = new Int32Array(statements.count).fill(NONE);
    for (let next = 0; next < needed.length; next++) {
      const id = needed[next];
      if (this.isKnown[id]) continue;
      const count = expressions.countOf(id);
      let level = 0;
      for (let k = 0; k < count; k++) level = Math.max(level, ready[expressions.operandOf(id, k)]);
      const kind = expressions.kindOf(id);
      if (kind === Kind.Call) {
        levels.fill(level++, ...(this.feeders.get(id) as [number, number]));
        (this.calls.get(id) as RoutineCall).level = level++;
      } else if (kind === Kind.Sum && count > LONGEST_SUM) {
        // The terms of a long sum wait for its starting value.
        const [first, end] = this.feeders.get(id) as [number, number];
        level = Math.max(level, 1);
        levels[first] = level - 1;
        levels.fill(level++, first + 1, end);
      } else if (writers[id] !== NONE) levels[writers[id]] = level++;
      ready[id] = level;
    }
    for (let statement = 0; statement < levels.length; statement++) {
      if (levels[statement] !== NONE) continue;
      for (let store = statements.first(statement); store !== NONE; store = statements.next(store)) {
        levels[statement] = Math.max(levels[statement], ready[statements.idOf(store)]);
      }
    }
    return levels;
  }
}

interface Family {
  statement?: number;
}
