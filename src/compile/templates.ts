import type { Elementary } from '../graph/elementary';
import { type Expressions, type Id, Kind, type NumberId } from '../graph/expressions';
import { FUNCTION_NAMES } from '../graph/graph';
import { IntList, Sequences } from '../graph/sequences';
import type { Schedule } from './schedule';
import { arrayOf, indexOf, NONE } from './statements';

/** Numbers refer to earlier steps (`operands`), to an instance's places, or to its constants. */
export type Step =
  | { kind: 'load'; place: number; real: boolean }
  | { kind: 'sum'; operands: number[]; coefficients: number[]; constant: number }
  | { kind: 'product'; operands: number[]; powers: number[]; real: boolean }
  | { kind: 'conjugate'; operand: number }
  | { kind: 'apply'; operand: number; name: Elementary }
  | { kind: 'store'; operand: number; place: number }
  | { kind: 'accumulate'; operand: number; place: number; weight: number };

/** A statement with its addresses and constants taken out. Statements with one template can share a loop. */
export interface Template {
  /** Its number in the block. */
  shape: number;
  steps: Step[];
  /** That of each place. */
  arrays: string[];
  constantCount: number;
}

/** In a shape, these mark the steps that are no kind of expression. */
enum Mark {
  Load = -1,
  Store = -2,
  Accumulate = -3,
}

/** Takes statements apart, each into a template and an instance of it. */
export class Templates {
  private readonly shapes = new Sequences();
  private readonly templates: Template[] = [];
  /** Operands are ordered by these: the name of a value's array if it is in memory, and otherwise that of its kind. */
  private readonly ranks: { ofArray: number[]; ofKind: number[]; count: number };
  /** For each expression, the last reading that computed it, and in which step. */
  private readonly readIn: Int32Array;
  private readonly stepOf: Int32Array;
  /** Holds, for the sums and products in hand, their operands' ranks, their order, and then their steps. */
  private readonly stack = new IntList();

  private readings = 0;
  private statement = NONE;
  private stepCount = 0;
  /** The last step that only loads. */
  private lastLoad = NONE;
  private readonly places = new IntList();
  private readonly constants = new IntList();
  /** Kept only for a shape that is new. */
  private steps: Step[] | undefined;

  constructor(
    private readonly expressions: Expressions,
    private readonly plan: Schedule,
  ) {
    const kinds = Array.from({ length: Kind.Result + 1 }, (_, kind) => Kind[kind].toLowerCase());
    const names = [...kinds, ...plan.statements.arrays].sort();
    const [ofKind, ofArray] = [kinds, plan.statements.arrays].map((list) => list.map((name) => names.indexOf(name)));
    this.ranks = { ofKind, ofArray, count: names.length };
    [this.readIn, this.stepOf] = [new Int32Array(plan.homes.length), new Int32Array(plan.homes.length)];
  }

  read(statement: number): Template {
    const shape = this.walk(statement);
    if (shape === this.templates.length) {
      const steps: Step[] = [];
      this.walk(statement, steps);
      const { data, length } = this.places;
      const arrays = Array.from(data.subarray(0, length), (place) => this.plan.statements.arrays[arrayOf(place)]);
      this.templates.push({ shape, steps, arrays, constantCount: this.constants.length });
    }
    return this.templates[shape];
  }

  /** Of the statement that was read last: the index of each place, and then its constants. */
  appendInstance(rows: IntList): void {
    const { places, constants } = this;
    for (let k = 0; k < places.length; k++) rows.push(indexOf(places.data[k]));
    for (let k = 0; k < constants.length; k++) rows.push(constants.data[k]);
  }

  private walk(statement: number, steps?: Step[]): number {
    const { stack, shapes } = this;
    const { statements } = this.plan;
    this.readings++;
    this.statement = statement;
    this.steps = steps;
    this.lastLoad = NONE;
    this.stepCount = this.places.length = this.constants.length = stack.length = 0;
    for (let store = statements.first(statement); store !== NONE; store = statements.next(store)) {
      stack.push(this.visit(statements.idOf(store)));
    }
    for (let store = statements.first(statement), k = 0; store !== NONE; store = statements.next(store)) {
      const operand = stack.data[k++];
      const given = statements.weightOf(store);
      shapes.push(given === NONE ? Mark.Store : Mark.Accumulate);
      shapes.push(operand);
      const place = this.addPlace(statements.placeOf(store));
      const weight = given === NONE ? NONE : this.addConstant(given);
      steps?.push(given === NONE ? { kind: 'store', operand, place } : { kind: 'accumulate', operand, place, weight });
    }
    return shapes.end();
  }

  private addPlace(place: number): number {
    this.shapes.push(arrayOf(place));
    return this.places.push(place);
  }

  private addConstant(number: NumberId): number {
    const { re, im } = this.expressions.numbers[number];
    this.shapes.push(+(re !== 0) + 2 * +(im !== 0));
    return this.constants.push(number);
  }

  private homeOf(id: Id): number {
    return this.plan.writers[id] === this.statement ? NONE : this.plan.homes[id];
  }

  /** Gives the number of the step that has the value. */
  private visit(id: Id): number {
    const { expressions, shapes } = this;
    const home = this.homeOf(id);
    if (home !== NONE) {
      // A value is loaded anew for each use, or every chance meeting of two indices would make a shape of its own.
      shapes.push(Mark.Load);
      shapes.push(+expressions.isReal(id));
      const place = this.addPlace(home);
      this.steps?.push({ kind: 'load', place, real: expressions.isReal(id) });
      return (this.lastLoad = this.stepCount++);
    }
    if (this.readIn[id] === this.readings) return this.stepOf[id];
    const kind = expressions.kindOf(id);
    if (kind === Kind.Sum || kind === Kind.Product) this.visitMany(id, kind);
    else if (kind === Kind.Conjugate || kind === Kind.Apply) {
      const operand = this.visit(expressions.operandOf(id));
      const name = kind === Kind.Apply ? (expressions.nameOf(id) as Elementary) : undefined;
      shapes.push(kind);
      shapes.push(operand);
      if (name) shapes.push(FUNCTION_NAMES.indexOf(name));
      this.steps?.push(name ? { kind: 'apply', operand, name } : { kind: 'conjugate', operand });
      if (!name && operand === this.lastLoad) return this.stepCount++;
    } else throw new Error(`an expression of kind ${Kind[kind]} has no place in memory`);
    this.readIn[id] = this.readings;
    return (this.stepOf[id] = this.stepCount++);
  }

  private visitMany(id: Id, kind: Kind.Sum | Kind.Product): void {
    const { expressions, shapes, stack } = this;
    const count = expressions.countOf(id);
    const ranks = stack.length;
    for (let k = 0; k < count; k++) stack.push(this.rankOf(expressions.operandOf(id, k), kind));
    const order = stack.length;
    for (let next = 0; next < count; next++) {
      let k = stack.push(next);
      const { data } = stack;
      for (; k > order; k--) {
        if ((data[ranks + data[k - 1]] - data[ranks + next] || this.compareWeights(id, kind, data[k - 1], next)) <= 0)
          break;
        data[k] = data[k - 1];
      }
      data[k] = next;
    }
    for (let k = 0; k < count; k++) stack.push(this.visit(expressions.operandOf(id, stack.data[order + k])));

    shapes.push(kind);
    shapes.push(count);
    const firstConstant = this.constants.length;
    for (let k = 0; k < count; k++) {
      const weight = expressions.weightOf(id, stack.data[order + k]);
      shapes.push(stack.data[order + count + k]);
      if (kind === Kind.Sum) this.addConstant(weight);
      else shapes.push(weight);
    }
    if (kind === Kind.Sum) this.addConstant(expressions.constantOf(id));
    else shapes.push(+expressions.isReal(id));
    this.steps?.push(this.describe(id, order, firstConstant));
    stack.length = ranks;
  }

  private describe(id: Id, order: number, firstConstant: number): Step {
    const { expressions, stack } = this;
    const count = expressions.countOf(id);
    const operands = Array.from(stack.data.subarray(order + count, order + 2 * count));
    if (expressions.kindOf(id) === Kind.Sum) {
      return {
        kind: 'sum',
        operands,
        coefficients: operands.map((_, k) => firstConstant + k),
        constant: firstConstant + count,
      };
    }
    const powers = operands.map((_, k) => expressions.weightOf(id, stack.data[order + k]));
    return { kind: 'product', operands, powers, real: expressions.isReal(id) };
  }

  private compareWeights(id: Id, kind: Kind, one: number, other: number): number {
    const { expressions } = this;
    const a = expressions.weightOf(id, one);
    const b = expressions.weightOf(id, other);
    if (a === b || kind === Kind.Product) return a - b;
    const { numbers } = expressions;
    return numbers[a].re - numbers[b].re || numbers[a].im - numbers[b].im;
  }

  /**
   * Operands go by rank and then by weight. That does not depend on the site, so a periodic boundary needs no loop of its
   * own. Real factors come first, while they are cheap to multiply.
   */
  private rankOf(operand: Id, user: Kind): number {
    const { expressions, ranks } = this;
    const home = this.homeOf(operand);
    const rank = home === NONE ? ranks.ofKind[expressions.kindOf(operand)] : ranks.ofArray[arrayOf(home)];
    return user === Kind.Product && expressions.isReal(operand) ? rank - ranks.count : rank;
  }
}
