import { isMatrixRoutine, planRoutine } from '../matrix/routines';
import { Complex } from './complex';
import { ELEMENTARY } from './elementary';
import { FUNCTION_NAMES, type Graph, type LinearRoutine, type Node, Op } from './graph';
import { evaluatePlan } from './matrices';

export type Inputs = Record<string, readonly Complex[]>;
/** Multiplies by the matrix that a routine has at run time. */
export type Multiply = (vector: Complex[], routine: LinearRoutine) => Complex[];

type Outputs = Iterable<Node> & ArrayLike<Node>;

/** What is kept from one evaluation of a graph for the next: room for its values, and the nodes that outputs need. */
const prepared = new WeakMap<Graph, { values: Float64Array; needs: WeakMap<Outputs, Int32Array> }>();

function prepare(graph: Graph, outputs: Outputs): { values: Float64Array; nodes: Int32Array } {
  const kept = prepared.get(graph) ?? { values: new Float64Array(0), needs: new WeakMap() };
  prepared.set(graph, kept);
  if (kept.values.length < 2 * graph.size) kept.values = new Float64Array(2 * graph.size);
  if (!kept.needs.has(outputs)) kept.needs.set(outputs, graph.needed(outputs));
  return { values: kept.values, nodes: kept.needs.get(outputs) as Int32Array };
}

/** Evaluates `outputs` node by node, just as they were recorded. This is the reference for compiled code. */
export function interpret(
  graph: Graph,
  outputs: Outputs,
  inputs: Inputs,
  multiply: Multiply = (vector) => vector,
): Complex[] {
  const { values, nodes } = prepare(graph, outputs);
  const read = (node: Node): Complex => new Complex(values[2 * node], values[2 * node + 1]);
  const write = (node: Node, { re, im }: Complex): void => {
    values[2 * node] = re;
    values[2 * node + 1] = im;
  };
  /** The results that are needed follow their call. */
  const call = (at: number): void => {
    const { routine, operands } = graph.calls[graph.left[nodes[at]]];
    const results: Node[] = [];
    while (graph.op[nodes[++at]] === Op.Result) results.push(nodes[at]);
    const wanted = results.map((result) => graph.right[result]);
    let resultAt: (index: number) => Complex;
    if (isMatrixRoutine(routine)) {
      resultAt = evaluatePlan(planRoutine(routine, operands, graph.zero, wanted), (index) => read(operands[index]));
    } else {
      const product = multiply(Array.from(operands, read), routine);
      resultAt = (index) => product[index];
    }
    results.forEach((result, k) => write(result, resultAt(wanted[k])));
  };

  for (let at = 0; at < nodes.length; at++) {
    const node = nodes[at];
    const op = graph.op[node];
    const a = graph.left[node];
    const b = graph.right[node];
    if (op <= Op.Multiply && op >= Op.Add) arithmetic(op, values, 2 * node, 2 * a, 2 * b);
    else if (op === Op.Constant) write(node, graph.constants[a]);
    else if (op === Op.Input) write(node, inputs[graph.inputs[a].array][graph.inputs[a].index]);
    else if (op === Op.Divide) write(node, read(a).div(read(b)));
    else if (op === Op.Conjugate) write(node, read(a).conj());
    else if (op === Op.Power) write(node, read(a).pow(b));
    else if (op === Op.Apply) write(node, ELEMENTARY[FUNCTION_NAMES[b]](read(a)));
    else if (op === Op.Call) call(at);
  }
  return Array.from(outputs, read);
}

/** A sum, a difference or a product of the numbers at two places, each its real part and then its imaginary part. */
export function arithmetic(op: Op, values: Float64Array, place: number, a: number, b: number): void {
  if (op === Op.Multiply) {
    values[place] = values[a] * values[b] - values[a + 1] * values[b + 1];
    values[place + 1] = values[a] * values[b + 1] + values[a + 1] * values[b];
  } else {
    const sign = op === Op.Add ? 1 : -1;
    values[place] = values[a] + sign * values[b];
    values[place + 1] = values[a + 1] + sign * values[b + 1];
  }
}
