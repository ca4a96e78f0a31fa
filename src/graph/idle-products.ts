import { Graph, type Node, Op } from './graph';
import { isWorthRoutine, productShape, type ProductShape, termsOf } from './matrices';

/**
 * A product is recorded before it is known how much of it will be read: its trace needs only its diagonal. Where most of
 * a product would be idle, this gives a graph with the few entries written out, and each node's number in that graph.
 */
export function withoutIdleProducts(graph: Graph, outputs: Int32Array[]): [Graph, (node: Node) => Node] {
  const unchanged: [Graph, (node: Node) => Node] = [graph, (node) => node];
  if (!graph.calls.some(({ routine }) => productShape(routine))) return unchanged;
  const [needed, idle] = [new Uint8Array(graph.size), new Map<Node, ProductShape>()];
  const need = (node: Node): void => void (needed[node] = 1);
  const pairsOf = (call: Node, shape: ProductShape, result: Node): Node[][] =>
    termsOf(graph.calls[graph.left[call]].operands, shape, graph.right[result]);
  const neededResults = (call: Node): Node[] => graph.resultsOf(call).filter((result) => needed[result]);
  for (const nodes of outputs) nodes.forEach(need);
  for (let node = graph.size - 1; node >= 0; node--) {
    if (!needed[node]) continue;
    const shape = graph.op[node] === Op.Call && productShape(graph.calls[graph.left[node]].routine);
    if (shape && !isWorthRoutine(neededResults(node).length * shape[1], shape)) {
      idle.set(node, shape);
      for (const result of neededResults(node)) pairsOf(node, shape, result).flat().forEach(need);
    } else graph.forEachOperand(node, need);
  }
  if (idle.size === 0) return unchanged;

  const [copy, numbers] = [new Graph(), new Int32Array(graph.size)];
  const renumber = (node: Node): Node => numbers[node];
  for (let node = 0; node < graph.size; node++) {
    if (!needed[node] || graph.op[node] === Op.Result) continue;
    const shape = idle.get(node);
    if (shape) {
      for (const result of neededResults(node)) {
        const terms = pairsOf(node, shape, result).map(([a, b]) => copy.multiply(numbers[a], numbers[b]));
        numbers[result] = terms.reduce((sum, term) => copy.add(sum, term));
      }
    } else if (graph.op[node] === Op.Call) {
      const { routine, operands } = graph.calls[graph.left[node]];
      const wanted = new Map(neededResults(node).map((result) => [graph.right[result], result]));
      const results = copy.call(routine, operands.map(renumber), (index) => wanted.has(index));
      for (const [index, result] of wanted) numbers[result] = results[index];
    } else numbers[node] = copy.repeat(graph, node, renumber);
  }
  return [copy, renumber];
}
