// Random inputs on which a kernel is tried.
import type { ContourValues, ParameterValues } from '../contour/settings';
import type { Random } from '../hmc/random';
import { type Circuit, CircuitWriter, SLOT } from '../linear/circuit';
import { factorFromRows, type SparseFactor } from '../linear/factor';
import type { SparseMatrix } from '../linear/sparse';

/** τ times the fastest rate of the flow: enough for second derivatives to count, and too little to run away. */
export const FLOW_REACH = 0.3;

export function randomDirection(size: number, random: Random): number[] {
  return Array.from({ length: size }, () => (random.uniform() < 0.5 ? -1 : 1) * (0.5 + 0.5 * random.uniform()));
}

/** A random tridiagonal matrix, in the given order, whose inverse has a norm of at most about one. */
export function trialFactor(order: Int32Array, random: Random): SparseFactor {
  const rows = Array.from(order, (_, i) =>
    i === 0 ? { columns: [], values: [] } : { columns: [i - 1], values: [0.6 * random.uniform() - 0.3] },
  );
  return factorFromRows(
    order,
    rows,
    rows.map(() => 1.5 + random.uniform()),
  );
}

/** Two sweeps, in which every field of a row counts. It needs no input. */
export function trialCircuit(): Circuit {
  const code = new CircuitWriter();
  const a = code.add(SLOT.one, 0.3, 0.7).close();
  const b = code.add(a, -0.4, 0.9).add(SLOT.one, 0.6, -0.2).close({ factor: a });
  const first = code.sweep();
  code.add(a, 0.8, 0.1).add(b, -0.5, 1.1).close({ addend: a, factor: b });
  return code.circuit([first, code.sweep()]);
}

/** Small enough to stay near the real plane. */
const TRIAL_PARAMETER = 0.05;

/** Values for whatever warm-up would learn among these parameters, so that no term of theirs vanishes. */
export function trialLearning(
  { theta, standInCoefficients }: ParameterValues,
  size: number,
  random: Random,
): Pick<ContourValues, 'contour' | 'parameters'> {
  const small = (like: ParameterValues[string]): number[] =>
    randomDirection([like].flat().length, random).map((value) => TRIAL_PARAMETER * value);
  const matrix = (): SparseMatrix =>
    Array.from({ length: size }, (_, i) => ({
      columns: [i, (i + 1) % size],
      values: randomDirection(2, random).map((value) => value / 2),
    }));
  return {
    ...(theta !== undefined && { contour: { theta: small(theta), matrices: [matrix(), matrix()] } }),
    ...(standInCoefficients !== undefined && { parameters: { standInCoefficients: small(standInCoefficients) } }),
  };
}
