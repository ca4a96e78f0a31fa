// Matrices of nodes: their products, and the transposes and the values of the routines on them.
import type { Plan } from '../matrix/plan';
import { isMatrixRoutine, type MatrixRoutine, partsOf, planRoutine, shapeOf } from '../matrix/routines';
import { runPlan } from '../matrix/run';
import { Complex } from './complex';
import type { Graph } from './graph';

/** A product is a routine once it has more than this many terms for each entry of its three matrices. */
const TERMS_PER_ENTRY = 3;
/** The routine does not pass over zeros, so it is left to matrices with at least this share of all possible terms. */
const LEAST_DENSITY = 1 / 8;

export type ProductShape = [rows: number, inner: number, columns: number];

function transposedNodes(nodes: Int32Array, rows: number): Int32Array {
  const columns = nodes.length / rows;
  return nodes.map((_, k) => nodes[(k % rows) * columns + Math.floor(k / rows)]);
}

/** Scalar by scalar, passing over zeros. */
export function multiplyScalars(graph: Graph, left: Int32Array, right: Int32Array, shape: ProductShape): Int32Array {
  const [rows, inner, columns] = shape;
  const nodes = new Int32Array(rows * columns).fill(graph.zero);
  const filled = filledColumns(graph, right, shape);
  for (let row = 0; row < rows; row++) {
    for (let k = 0; k < inner; k++) {
      const factor = left[row * inner + k];
      if (factor === graph.zero) continue;
      for (const column of filled[k]) {
        const place = row * columns + column;
        nodes[place] = graph.add(nodes[place], graph.multiply(factor, right[k * columns + column]));
      }
    }
  }
  return nodes;
}

/** As one node where the scalars would outnumber the entries by far. */
export function multiplyNodes(graph: Graph, left: Int32Array, right: Int32Array, shape: ProductShape): Int32Array {
  const [rows, inner, columns] = shape;
  const filled = filledColumns(graph, right, shape);
  const terms = left.reduce((sum, node, k) => sum + (node === graph.zero ? 0 : filled[k % inner].length), 0);
  if (!isWorthRoutine(terms, shape)) return multiplyScalars(graph, left, right, shape);
  // An entry with no term stays a known zero, so that a later routine still sees the pattern.
  const hasTerm = new Uint8Array(rows * columns);
  left.forEach((node, k) => {
    const start = Math.floor(k / inner) * columns;
    if (node !== graph.zero) for (const column of filled[k % inner]) hasTerm[start + column] = 1;
  });
  return graph.call(`product ${rows} ${inner} ${columns}`, joinNodes([left, right]), (index) => hasTerm[index] > 0);
}

/** Nothing, for any other routine. */
export function productShape(routine: string): ProductShape | undefined {
  const [kind, ...shape] = isMatrixRoutine(routine) ? partsOf(routine) : [];
  return kind === 'product' ? (shape as ProductShape) : undefined;
}

/** The pairs of operands whose products add up to one result. */
export function termsOf(operands: ArrayLike<number>, [rows, inner, columns]: ProductShape, result: number): number[][] {
  const [left, right] = [Math.floor(result / columns) * inner, rows * inner + (result % columns)];
  return Array.from({ length: inner }, (_, k) => [operands[left + k], operands[right + k * columns]]);
}

export function isWorthRoutine(terms: number, [rows, inner, columns]: ProductShape): boolean {
  const entries = rows * inner + inner * columns + rows * columns;
  return terms > TERMS_PER_ENTRY * entries && terms >= LEAST_DENSITY * rows * inner * columns;
}

function filledColumns(graph: Graph, right: Int32Array, [, inner, columns]: ProductShape): number[][] {
  const filled = Array.from({ length: inner }, (): number[] => []);
  right.forEach((node, k) => node !== graph.zero && filled[Math.floor(k / columns)].push(k % columns));
  return filled;
}

export function joinNodes(parts: Int32Array[]): Int32Array {
  const nodes = new Int32Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((start, part) => (nodes.set(part, start), start + part.length), 0);
  return nodes;
}

/** The operands of a routine, matrix by matrix. */
export function matricesOf(routine: MatrixRoutine, operands: Int32Array): Int32Array[] {
  let start = 0;
  return shapeOf(routine, operands.length).operands.map((length) => operands.subarray(start, (start += length)));
}

/**
 * A routine is linear in one of its matrices, that which has nodes for which `isLinear` holds. This gives that matrix,
 * and the transposed map applied to `weights`, entry for entry.
 */
export function transposeRoutine(
  graph: Graph,
  routine: MatrixRoutine,
  operands: Int32Array,
  weights: Int32Array,
  isLinear: (node: number) => boolean,
): [matrix: Int32Array, sums: Int32Array] {
  const [[kind, a, b, c], matrices] = [partsOf(routine), matricesOf(routine, operands)];
  const [first, second] = matrices;
  const which = matrices.findIndex((nodes) => nodes.some(isLinear));
  if (which !== matrices.findLastIndex((nodes) => nodes.some(isLinear)) || (which === 0 && kind !== 'product')) {
    throw new Error(`a gradient is not linear in its cotangent: it meets ${kind}`);
  }
  if (kind === 'product') {
    return which === 0
      ? [first, multiplyNodes(graph, weights, transposedNodes(second, b), [a, c, b])]
      : [second, multiplyNodes(graph, transposedNodes(first, a), weights, [b, a, c])];
  }
  // The derivatives of log det are symmetric in their directions, of which the result is one.
  const given = kind === 'solve' ? [transposedNodes(first, a), weights] : matrices.with(which, weights);
  return [matrices[which], graph.call(routine, joinNodes(given), (index) => isLinear(matrices[which][index]))];
}

/** Runs a plan on the values of its operands, and gives those of its results, by their numbers. */
export function evaluatePlan(plan: Plan, operand: (index: number) => Complex): (result: number) => Complex {
  const slots = roomFor(plan);
  for (const [index, slot] of plan.inputs) ({ re: slots[2 * slot], im: slots[2 * slot + 1] } = operand(index));
  runPlan(plan, slots);
  const own = slots.slice(0, 2 * plan.ownSlots);
  return (result) => {
    const slot = plan.outputs.get(result) as number;
    return new Complex(own[2 * slot], own[2 * slot + 1]);
  };
}

let room = new Float64Array(0);

/** No plan reads a slot that it has not written, so all can use the same ones. */
function roomFor({ slots }: Plan): Float64Array {
  return room.length < 2 * slots ? (room = new Float64Array(2 * slots)) : room;
}

/** The entries of a full matrix's inverse, and then its log det. */
export function invertEntries(entries: readonly Complex[]): Complex[] {
  const resultAt = evaluatePlan(planRoutine('invert', { length: entries.length }, 0, []), (index) => entries[index]);
  return Array.from({ length: entries.length + 1 }, (_, index) => resultAt(index));
}
