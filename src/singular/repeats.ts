import { type Graph, type Node, Op } from '../graph/graph';

/**
 * For each node, the first that does the same arithmetic. An observable often repeats the action's work, as a
 * `response` does its determinant, and then the two have one singularity, to be followed once.
 */
export function firstEquals(graph: Graph): Int32Array {
  const first = new Int32Array(graph.size);
  // An open hash table: a `Map` is slower, and cannot hold as many entries as a graph has nodes.
  const mask = 2 ** Math.ceil(Math.log2(2 * graph.size)) - 1;
  const table = new Int32Array(mask + 1).fill(-1);
  const calls = new Map<string, Node>();
  const leftOf = (node: Node): number => first[graph.left[node]];
  const rightOf = (node: Node): number => (graph.op[node] <= Op.Divide ? first[graph.right[node]] : graph.right[node]);

  for (let node = 0; node < graph.size; node++) {
    const op = graph.op[node];
    first[node] = node;
    if (op === Op.Constant || op === Op.Input) continue;
    if (op === Op.Call) {
      const { routine, operands } = graph.calls[graph.left[node]];
      const key = `${routine} ${operands.map((operand) => first[operand])}`;
      calls.set(key, (first[node] = calls.get(key) ?? node));
      continue;
    }
    const [left, right] = [leftOf(node), rightOf(node)];
    const mixed = Math.imul(Math.imul(left, 0x9e3779b1) + right + op, 0x85ebca6b);
    let slot = (mixed ^ (mixed >>> 15)) & mask;
    for (; table[slot] >= 0; slot = (slot + 1) & mask) {
      const other = table[slot];
      if (graph.op[other] === op && leftOf(other) === left && rightOf(other) === right) break;
    }
    if (table[slot] < 0) table[slot] = node;
    first[node] = table[slot];
  }
  return first;
}
