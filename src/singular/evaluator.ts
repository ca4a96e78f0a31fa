import { Complex } from '../graph/complex';
import { ELEMENTARY } from '../graph/elementary';
import { FUNCTION_NAMES, type Graph, type Node, Op } from '../graph/graph';
import { arithmetic } from '../graph/interpret';
import { evaluatePlan } from '../graph/matrices';
import { costOf, COSTS, type Plan } from '../matrix/plan';
import { type MatrixRoutine, planRoutine } from '../matrix/routines';
import type { Point } from './points';

const FUNCTIONS = FUNCTION_NAMES.map((name) => ELEMENTARY[name]);
/** An elementary function takes about as long as this many sums or products. */
const FUNCTION_COST = 10;

/** Some nodes of a graph in z, made ready to be evaluated at many points. Unlike `interpret`, it does no work twice. */
export class Evaluator {
  /** Of one evaluation, in sums or products. */
  readonly cost: number;
  /** The variables that it reads. */
  readonly variables: number[] = [];
  /** Four numbers for each step: the op, and the places in `values` of its result and of its two operands. */
  private readonly code: Int32Array;
  private readonly values: Float64Array;
  /** The places of each routine's operands, and those of its results by their numbers. */
  private readonly calls: { plan: Plan; operands: Int32Array; results: Map<number, number> }[] = [];
  private readonly outputs: number[];

  /** `first` maps each node to the first that equals it. */
  constructor(graph: Graph, first: Int32Array, outputs: Node[]) {
    const needed = new Uint8Array(graph.size);
    const need = (node: Node): void => void (needed[first[node]] = 1);
    outputs.forEach(need);
    for (let node = graph.size - 1; node >= 0; node--) if (needed[node]) graph.forEachOperand(node, need);

    const results = new Map<Node, Node[]>();
    needed.forEach((isNeeded, node) => {
      if (!isNeeded || graph.op[node] !== Op.Result) return;
      const call = first[graph.left[node]];
      if (!results.get(call)?.push(node)) results.set(call, [node]);
    });

    const places = new Int32Array(graph.size);
    const placeOf = (node: Node): number => places[first[node]];
    const [code, values]: number[][] = [[], []];
    let cost = 0;
    for (let node = 0; node < graph.size; node++) {
      if (!needed[node]) continue;
      const op = graph.op[node];
      const left = graph.left[node];
      const right = graph.right[node];
      if (op === Op.Result) continue;
      const place = (places[node] = values.length);
      const constant = graph.valueOf(node);
      values.push(constant?.re ?? 0, constant?.im ?? 0);
      if (op === Op.Input) {
        this.variables.push(graph.inputs[left].index);
        code.push(op, place, 2 * graph.inputs[left].index, 0);
      } else if (op === Op.Call) {
        const [{ routine, operands }, own] = [graph.calls[left], new Map<number, number>()];
        for (const result of results.get(node) as Node[])
          own.set(graph.right[result], (places[result] = values.push(0, 0) - 2));
        const plan = planRoutine(routine as MatrixRoutine, operands, graph.zero, [...own.keys()]);
        code.push(op, place, this.calls.push({ plan, operands: operands.map(placeOf), results: own }) - 1, 0);
        cost += costOf(plan.instructions) / COSTS.entry;
      } else if (!constant) {
        code.push(op, place, placeOf(left), op <= Op.Divide ? placeOf(right) : right);
        cost += op === Op.Apply ? FUNCTION_COST : 1;
      }
    }
    this.cost = cost;
    this.code = Int32Array.from(code);
    this.values = Float64Array.from(values);
    this.outputs = outputs.map(placeOf);
  }

  at(z: Point): Complex[] {
    const { code, values } = this;
    for (let step = 0; step < code.length; step += 4) {
      const op = code[step];
      const place = code[step + 1];
      const a = code[step + 2];
      const b = code[step + 3];
      if (op >= Op.Add && op <= Op.Multiply) {
        arithmetic(op, values, place, a, b);
      } else if (op === Op.Input) {
        values[place] = z[a];
        values[place + 1] = z[a + 1];
      } else if (op === Op.Call) this.call(a);
      else this.write(place, this.apply(op, this.read(a), b));
    }
    return this.outputs.map((place) => this.read(place));
  }

  private apply(op: Op, a: Complex, b: number): Complex {
    if (op === Op.Divide) return a.div(this.read(b));
    if (op === Op.Power) return a.pow(b);
    return op === Op.Apply ? FUNCTIONS[b](a) : a.conj();
  }

  private call(index: number): void {
    const { plan, operands, results } = this.calls[index];
    const resultAt = evaluatePlan(plan, (operand) => this.read(operands[operand]));
    for (const [result, place] of results) this.write(place, resultAt(result));
  }

  private read(place: number): Complex {
    return new Complex(this.values[place], this.values[place + 1]);
  }

  private write(place: number, { re, im }: Complex): void {
    this.values[place] = re;
    this.values[place + 1] = im;
  }
}
