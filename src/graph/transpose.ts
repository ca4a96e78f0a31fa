import { isMatrixRoutine } from '../matrix/routines';
import { type Graph, type Node, Op, resultCount, transposedRoutine } from './graph';
import { transposeRoutine } from './matrices';

/**
 * Transposes a linear map that the graph holds, under the pairing Re Σ u·v.
 *
 * `outputs` must be real-linear in `inputs`, as every reverse-mode gradient is in its cotangent. The result is the
 * transposed map applied to `weights`, so a gradient becomes a forward derivative with no rule for any function.
 */
export function transpose(graph: Graph, inputs: Int32Array, outputs: Int32Array, weights: Int32Array): Int32Array {
  const size = graph.size;
  const linear = new Uint8Array(size);
  inputs.forEach((node) => (linear[node] = 1));
  let user = inputs[0];
  const inherit = (operand: Node): void => void (linear[user] |= linear[operand]);
  for (; user < size; user++) graph.forEachOperand(user, inherit);

  const sums = new Int32Array(size).fill(graph.zero);
  const send = (node: Node, weight: Node): void => {
    if (linear[node]) sums[node] = graph.add(sums[node], weight);
  };
  outputs.forEach((node, i) => send(node, weights[i]));

  for (let node = size - 1; node >= 0; node--) {
    const op = graph.op[node];
    if (!linear[node] || op === Op.Input || op === Op.Result) continue;
    const left = graph.left[node];
    const right = graph.right[node];
    const weight = sums[node];
    if (op === Op.Call) {
      const { operands, routine } = graph.calls[left];
      const incoming = new Int32Array(resultCount(routine, operands.length)).fill(graph.zero);
      for (const result of graph.resultsOf(node)) incoming[graph.right[result]] = sums[result];
      if (incoming.every((sum) => sum === graph.zero)) continue;
      const [targets, results] = isMatrixRoutine(routine)
        ? transposeRoutine(graph, routine, operands, incoming, (operand) => linear[operand] > 0)
        : [operands, graph.call(transposedRoutine(routine), incoming)];
      targets.forEach((operand, i) => send(operand, results[i]));
    } else if (weight === graph.zero) {
      continue;
    } else if (op === Op.Add || op === Op.Subtract) {
      send(left, weight);
      send(right, op === Op.Add ? weight : graph.negate(weight));
    } else if (op === Op.Conjugate) {
      send(left, graph.conjugate(weight));
    } else if (op === Op.Multiply && linear[left] !== linear[right]) {
      send(linear[left] ? left : right, graph.multiply(weight, linear[left] ? right : left));
    } else if (op === Op.Divide && !linear[right]) {
      send(left, graph.divide(weight, right));
    } else {
      throw new Error(`a gradient is not linear in its cotangent: it meets ${Op[op]}`);
    }
  }
  return inputs.map((node) => sums[node]);
}
