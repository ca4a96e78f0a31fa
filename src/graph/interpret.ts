import { isMatrixRoutine, planRoutine } from '../matrix/routines';
import { Complex } from './complex';
import { ELEMENTARY } from './elementary';
import { FUNCTION_NAMES, type Graph, type LinearRoutine, type Node, Op } from './graph';
import { evaluatePlan } from './matrices';

export type Inputs = Record<string, readonly Complex[]>;
/** Multiplies by the matrix that a routine has at run time. */
export type Multiply = (vector: Complex[], routine: LinearRoutine) => Complex[];

/** Evaluates `outputs` node by node, just as they were recorded. This is the reference for compiled code. */
export function interpret(
  graph: Graph,
  outputs: Iterable<Node> & ArrayLike<Node>,
  inputs: Inputs,
  multiply: Multiply = (vector) => vector,
): Complex[] {
  const uses = graph.countUses(outputs);
  const values = new Float64Array(2 * graph.size);
  const results = new Map<Node, (index: number) => Complex>();
  const read = (node: Node): Complex => new Complex(values[2 * node], values[2 * node + 1]);

  const rules: Record<Op, (left: number, right: number, node: Node) => Complex> = {
    [Op.Constant]: (index) => graph.constants[index],
    [Op.Input]: (index) => inputs[graph.inputs[index].array][graph.inputs[index].index],
    [Op.Add]: (a, b) => read(a).add(read(b)),
    [Op.Subtract]: (a, b) => read(a).sub(read(b)),
    [Op.Multiply]: (a, b) => read(a).mul(read(b)),
    [Op.Divide]: (a, b) => read(a).div(read(b)),
    [Op.Conjugate]: (a) => read(a).conj(),
    [Op.Power]: (a, exponent) => read(a).pow(exponent),
    [Op.Apply]: (a, index) => ELEMENTARY[FUNCTION_NAMES[index]](read(a)),
    [Op.Call]: (index, _, node) => {
      const { routine, operands } = graph.calls[index];
      if (isMatrixRoutine(routine)) {
        const wanted = graph.resultsOf(node).flatMap((result) => (uses[result] ? graph.right[result] : []));
        const plan = planRoutine(routine, operands, graph.zero, wanted);
        results.set(
          node,
          evaluatePlan(plan, (operand) => read(operands[operand])),
        );
      } else {
        const product = multiply(Array.from(operands, read), routine);
        results.set(node, (entry) => product[entry]);
      }
      return new Complex(0);
    },
    [Op.Result]: (call, index) => results.get(call)?.(index) as Complex,
  };

  for (let node = 0; node < graph.size; node++) {
    if (!uses[node]) continue;
    const value = rules[graph.op[node] as Op](graph.left[node], graph.right[node], node);
    values[2 * node] = value.re;
    values[2 * node + 1] = value.im;
  }
  return Array.from(outputs, read);
}
