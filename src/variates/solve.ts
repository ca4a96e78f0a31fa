// An `Inverse`, applied by a circuit.
import type { CircuitWriter, Sweep } from '../linear/circuit';
import type { ComplexMatrix, Inverse } from './terms';

/** The first slots of three vectors. */
export interface Vectors {
  right: number;
  solution: number;
  correction: number;
}

function subtractRow(code: CircuitWriter, { columns, values }: ComplexMatrix[number], vector: number): void {
  columns.forEach((j, k) => code.add(vector + j, -values[2 * k], -values[2 * k + 1]));
}

/** correction ← L⁻¹ (right − matrix × solution). */
export function forwardSweep(code: CircuitWriter, { lower, matrix }: Omit<Inverse, 'steps'>, at: Vectors): Sweep {
  const rows = new Map(matrix.map((one) => [one.row, one]));
  for (const own of lower) {
    const product = rows.get(own.row);
    if (product) subtractRow(code, product, at.solution);
    subtractRow(code, own, at.correction);
    code.close({ target: at.correction + own.row, addend: at.right + own.row });
  }
  return code.sweep();
}

/** correction ← L⁻ᵀ D⁻¹ correction. */
export function backwardSweep(code: CircuitWriter, { lower, reciprocals }: Omit<Inverse, 'steps'>, at: Vectors): Sweep {
  const upper: ComplexMatrix = lower.map((_, row) => ({ row, columns: [], values: [] }));
  for (const { row, columns, values } of lower) {
    columns.forEach((j, k) => {
      upper[j].columns.push(row);
      upper[j].values.push(values[2 * k], values[2 * k + 1]);
    });
  }
  for (const { row } of lower.toReversed()) {
    code.add(at.correction + row, reciprocals[2 * row], reciprocals[2 * row + 1]);
    subtractRow(code, upper[row], at.correction);
    code.close({ target: at.correction + row });
  }
  return code.sweep();
}

/** They leave A × `right` in the slots from `solution` on. The writer must have no rows waiting. */
export function solvingSweeps(
  code: CircuitWriter,
  inverse: Inverse,
  right: number,
): { sweeps: Sweep[]; solution: number } {
  const size = inverse.lower.length;
  const [solution, correction, move] = [size, size, size].map((count) => code.allocate(count));
  const at = { right, solution, correction };
  const first = forwardSweep(code, { ...inverse, matrix: [] }, at);
  const later = inverse.steps.length > 1 ? forwardSweep(code, inverse, at) : first;
  const backward = backwardSweep(code, inverse, at);
  const sweeps = inverse.steps.flatMap(([alpha, beta], step) => {
    for (let i = 0; i < size; i++) {
      // What the last sample left may not be finite, so the first step must not read it.
      if (step > 0) code.add(move + i, ...beta);
      code.add(correction + i, ...alpha).close({ target: move + i });
      code.add(move + i, 1).close({ target: solution + i, ...(step > 0 && { addend: solution + i }) });
    }
    return [step === 0 ? first : later, backward, code.sweep()];
  });
  return { sweeps, solution };
}
