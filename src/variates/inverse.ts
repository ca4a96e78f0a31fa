// Makes an `Inverse`. It need not be exact: a poor one only leaves more of the variance.
import { Complex } from '../graph/complex';
import type { ComplexArray } from '../kernel/compiled-action';
import { CircuitWriter, runCircuit } from '../linear/circuit';
import { positionsOf } from '../linear/ordering';
import { INVERSE } from './policy';
import { addMultiple, entryOf, Gram } from './least-squares';
import { backwardSweep, forwardSweep } from './solve';
import type { ComplexMatrix, Inverse } from './terms';

type Factor = Pick<Inverse, 'lower' | 'reciprocals'>;

/**
 * Of a symmetric matrix with all its rows, which `order` keeps near the diagonal. A narrow band is factored exactly. On
 * a lattice the factor is incomplete, and steps make up for it on such vectors as the `examples`, in units of `scales`.
 */
export function approximateInverse(
  matrix: ComplexMatrix,
  order: Int32Array,
  examples: ComplexArray[],
  scales: number[],
): Inverse | undefined {
  const positions = positionsOf(order);
  const earlier = Array.from(order, (row, at) =>
    Int32Array.from(matrix[row].columns, (j) => positions[j])
      .filter((position) => position < at)
      .sort(),
  );
  const entries = matrix.reduce((sum, { columns }) => sum + columns.length, 0);
  const envelope = earlier.reduce((sum, [first], at) => sum + at - (first ?? at), 0);
  const isExact = envelope <= INVERSE.fill * entries;
  const pattern = earlier.map((own, at) => [
    ...(isExact ? order.subarray(own[0] ?? at, at) : own.map((k) => order[k])),
  ]);
  const factor = factorOn(matrix, order, pattern);
  if (!factor) return undefined;
  const steps = isExact ? [] : fitSteps({ ...factor, matrix }, examples, scales);
  if (steps.length > 1) return { ...factor, steps, matrix };
  return { ...factor, steps: [[new Complex(1).toJSON(), new Complex(0).toJSON()]], matrix: [] };
}

/** L D Lᵀ with no conjugation and no pivoting, and no entry outside the pattern. Nothing, if a pivot vanishes. */
function factorOn(matrix: ComplexMatrix, order: Int32Array, pattern: number[][]): Factor | undefined {
  const byVariable: ComplexMatrix = [];
  const reciprocals = Array<number>(2 * order.length).fill(0);
  // The present row: at first of the matrix, and as far as it is eliminated, of L D.
  const current = new Float64Array(2 * order.length);
  const eliminate = (j: number): void => {
    const { columns, values } = byVariable[j];
    for (let k = 0; k < columns.length; k++) {
      const [re, im] = [current[2 * columns[k]], current[2 * columns[k] + 1]];
      current[2 * j] -= re * values[2 * k] - im * values[2 * k + 1];
      current[2 * j + 1] -= re * values[2 * k + 1] + im * values[2 * k];
    }
  };
  for (const [at, row] of order.entries()) {
    const [columns, given] = [pattern[at], matrix[row]];
    given.columns.forEach((j, k) => current.set(entryOf(given.values, k).toJSON(), 2 * j));
    columns.forEach(eliminate);
    const values = columns.flatMap((j) => entryOf(current, j).mul(entryOf(reciprocals, j)).toJSON());
    byVariable[row] = { row, columns, values };
    eliminate(row);
    const reciprocal = new Complex(1).div(entryOf(current, row));
    if (!Number.isFinite(reciprocal.abs()) || !values.every(Number.isFinite)) return undefined;
    [reciprocals[2 * row], reciprocals[2 * row + 1]] = reciprocal.toJSON();
    for (const j of [...columns, ...given.columns, row]) current.fill(0, 2 * j, 2 * j + 2);
  }
  return { lower: Array.from(order, (row) => byVariable[row]), reciprocals };
}

/** Each step's α and β bring y as near as they can to the examples x, for g = H x. */
function fitSteps(inverse: Omit<Inverse, 'steps'>, examples: ComplexArray[], scales: number[]): Inverse['steps'] {
  const code = new CircuitWriter();
  const [right, solution, correction] = [0, 1, 2].map(() => code.allocate(scales.length));
  const at = { right, solution, correction };
  const circuit = code.circuit([forwardSweep(code, inverse, at), backwardSweep(code, inverse, at)]);
  const [slots, length] = [new Float64Array(2 * circuit.slots), 2 * scales.length];
  const scaleAt = (k: number): number => scales[(k % length) >> 1];

  // All examples end to end, in units of their scales. The residual g − H y is H times the error.
  const errors = Float64Array.from(
    examples.flatMap((example) => [...example]),
    (value, k) => value / scaleAt(k),
  );
  const correctionOf = (): Float64Array => {
    const all = new Float64Array(errors.length);
    for (let start = 0; start < all.length; start += length) {
      for (let k = 0; k < length; k++) slots[2 * solution + k] = -errors[start + k] * scaleAt(k);
      runCircuit(circuit, slots);
      for (let k = 0; k < length; k++) all[start + k] = slots[2 * correction + k] / scaleAt(k);
    }
    return all;
  };
  const squared = (): number => errors.reduce((sum, value) => sum + value * value, 0);
  const enough = INVERSE.tolerance * squared();
  const steps: Inverse['steps'] = [];
  let move = new Float64Array(errors.length);
  while (steps.length < INVERSE.mostSteps && squared() > enough) {
    const columns = [correctionOf(), move];
    const [alpha, beta] = new Gram([...columns, errors]).fit([0, 1], 2)(2);
    move = new Float64Array(errors.length);
    [alpha, beta].forEach((factor, k) => addMultiple(move, factor, columns[k]));
    addMultiple(errors, [-1, 0], move);
    steps.push([alpha, beta]);
  }
  return steps.flat(2).every(Number.isFinite) ? steps : [];
}
