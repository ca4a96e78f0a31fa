// Where a graph can be singular: its ops with a pole or a cut, and the operands whose zeros these lie at.
import { type Call, FUNCTION_NAMES, type Graph, type Node, Op } from '../graph/graph';
import { matricesOf } from '../graph/matrices';
import { determinantRoutine, type MatrixRoutine } from '../matrix/routines';

/**
 * - `origin`: the op is singular where the node's value w is 0, and a cut runs along the negative reals.
 * - `determinant`: likewise, but the node holds log w.
 * - `row`: singular at w = ±iπ, ±3iπ, …, and a cut runs along the imaginary axis beyond ±iπ. These are the zeros of
 *   1 + exp w, which itself would overflow, and turn too fast to follow.
 */
export type Shape = 'origin' | 'determinant' | 'row';

/** One use of an operand by a singular op. */
export interface Site {
  node: Node;
  hasCut: boolean;
}

export interface Operand {
  node: Node;
  shape: Shape;
  hasCut: boolean;
  sites: Site[];
}

interface Use {
  node: Node;
  shape: Shape;
  site: Site;
}

/** The nodes whose zeros are those of `product`. Simple zeros are easier to follow, and an exponential has none. */
function factorsOf(graph: Graph, product: Node): Node[] {
  const factors: Node[] = [];
  const pending = new Set([product]);
  for (const node of pending) {
    const [op, left, right] = [graph.op[node], graph.left[node], graph.right[node]];
    const name = op === Op.Apply ? FUNCTION_NAMES[right] : undefined;
    if (op === Op.Constant || name === 'exp' || (op === Op.Power && right < 0)) continue;
    if (op === Op.Multiply) pending.add(left).add(right);
    else if (op === Op.Divide || op === Op.Power || name === 'sqrt') pending.add(left);
    else if (op === Op.Subtract && left === graph.zero) pending.add(right);
    else factors.push(node);
  }
  return factors;
}

function usesAt(graph: Graph, node: Node, needed: Int32Array): Use[] {
  const [op, left, right] = [graph.op[node], graph.left[node], graph.right[node]];
  const use = (operand: Node, shape: Shape, hasCut: boolean): Use => ({ node: operand, shape, site: { node, hasCut } });
  const poles = (divisor: Node): Use[] => factorsOf(graph, divisor).map((factor) => use(factor, 'origin', false));
  const cuts = (...operands: Node[]): Use[] => operands.map((operand) => use(operand, 'origin', true));
  if (op === Op.Divide) return poles(right);
  if (op === Op.Power) return right < 0 ? poles(left) : [];
  if (op === Op.Call) {
    const { routine, operands } = graph.calls[left] as Call & { routine: MatrixRoutine };
    const [determinant, [matrix]] = [determinantRoutine(routine), matricesOf(routine, operands)];
    if (!determinant) return [];
    const isLogarithm = (index: number): boolean => index === matrix.length;
    const hasCut =
      routine === determinant && graph.resultsOf(node).some((one) => needed[one] && isLogarithm(graph.right[one]));
    const logDeterminant = graph.call(determinant, matrix, isLogarithm)[matrix.length];
    return graph.valueOf(logDeterminant) ? [] : [use(logDeterminant, 'determinant', hasCut)];
  }
  const { one } = graph;
  const eitherSide = (w: Node): Use[] => cuts(graph.add(one, w), graph.subtract(one, w));
  switch (FUNCTION_NAMES[right]) {
    case 'exp':
    case 'expm1':
    case 'sin':
    case 'cos':
      return [];
    case 'log':
    case 'sqrt':
      return cuts(left);
    case 'log1p':
      return cuts(graph.add(one, left));
    case 'acos':
    case 'atanh':
      return eitherSide(left);
    case 'asinh':
      return eitherSide(graph.multiply(graph.constant(0, 1), left));
    case 'acosh':
      return cuts(graph.subtract(left, one), graph.add(left, one));
    case 'tanh':
      return [use(graph.add(left, left), 'row', false)];
    // A step chooses between 1 + exp w and 1 + exp(−w). Their zeros lie on the switch, so neither winds round them.
    case 'step':
      return [use(left, 'row', true)];
  }
}

/** Every use of an operand on the way to `outputs`. This adds nodes to the graph, such as 1 + w for log1p w. */
export function singularUses(graph: Graph, outputs: Node[]): Use[] {
  const needed = graph.countUses(outputs);
  const varies = new Uint8Array(needed.length);
  const uses: Use[] = [];
  for (let node = 0; node < needed.length; node++) {
    if (!needed[node]) continue;
    const op = graph.op[node];
    graph.forEachOperand(node, (operand) => (varies[node] |= varies[operand]));
    if (op === Op.Input) varies[node] = 1;
    if (varies[node] && (op === Op.Divide || op === Op.Power || op === Op.Apply || op === Op.Call)) {
      for (const use of usesAt(graph, node, needed)) uses.push(use);
    }
    if (op === Op.Apply && FUNCTION_NAMES[graph.right[node]] === 'step') varies[node] = 0;
  }
  return uses;
}

/** One operand for all the uses of equal nodes; `first` maps a node to the first that equals it. */
export function mergeUses(uses: Use[], first: Int32Array): Operand[] {
  const operands = new Map<string, Operand>();
  for (const { node, shape, site } of uses) {
    const key = `${shape} ${first[node]}`;
    const operand = operands.get(key) ?? { node: first[node], shape, hasCut: false, sites: [] };
    operand.hasCut ||= site.hasCut;
    operand.sites.push(site);
    operands.set(key, operand);
  }
  return [...operands.values()];
}
