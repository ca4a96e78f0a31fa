// log det(1 + iM) for the real matrix M of a linear contour, where that is too large to factor.
import { Complex, type Pair } from '../graph/complex';
import type { CircuitMachine } from '../kernel/circuit-machine';
import { type Circuit, CircuitWriter, type Sweep } from '../linear/circuit';
import { largestEigenvalue } from '../linear/iterative';
import { applySeries, type Series } from '../linear/series';
import type { SparseMatrix } from '../linear/sparse';
import { DETERMINANT } from './policy';

/**
 * With M's eigenvalues within ±R, and r = R / (1 + √(1 + R²)), the generating function of Chebyshev's polynomials gives
 *
 *     log(1 + iM) = −log(1 − r²) − 2 Σₖ (−ir)ᵏ Tₖ(M/R) / k.
 *
 * Each trace is taken in full, over the unit vectors. Nothing, if eigenvalues far from the real axis spoil the series.
 */
export function logDeterminantBySeries(
  tilt: Series,
  machineOf: (circuit: Circuit) => CircuitMachine,
  aboutToWork?: () => void,
): Pair | undefined {
  const size = tilt.a.length;
  const { spectrum, tolerance, mostTerms } = DETERMINANT;
  const radius = spectrum.margin * largestEigenvalue((v) => applySeries(tilt, [...v]), size, spectrum.products);
  if (radius === 0) return [0, 0];
  const ratio = radius / (1 + Math.hypot(1, radius));
  const count = Math.max(2, Math.ceil(Math.log(tolerance / size) / Math.log(ratio)));
  if (!(count <= mostTerms)) return undefined;
  const terms = chebyshevTraces(tilt, radius, count, machineOf, aboutToWork).map((trace, k) =>
    new Complex(0, -ratio).pow(k + 1).mul((-2 * trace) / (k + 1)),
  );
  if (!terms.slice(-2).every((term) => term.abs() <= tolerance / ratio)) return undefined;
  return terms.reduce((sum, term) => sum.add(term), new Complex(-size * Math.log(1 - ratio ** 2))).toJSON();
}

/** tr Tₖ(M/R) for k from 1 on. M is real, so the two parts of a slot carry two unit vectors. */
function chebyshevTraces(
  tilt: Series,
  radius: number,
  count: number,
  machineOf: (circuit: Circuit) => CircuitMachine,
  aboutToWork?: () => void,
): number[] {
  const size = tilt.a.length;
  const code = new CircuitWriter();
  const [current, previous] = [code.allocate(size), code.allocate(size)];
  const { sweeps, product } = productSweeps(code, tilt, current);
  const held = code.allocate();
  for (let i = 0; i < size; i++) {
    code
      .add(product + i, 2 / radius)
      .add(previous + i, -1)
      .close({ target: held });
    code.close({ target: previous + i, addend: current + i });
    code.close({ target: current + i, addend: held });
  }
  const machine = machineOf(code.circuit([...sweeps, code.sweep()]));

  // From U₋₁ = 0 and U₀ = 1 the recurrence gives the polynomials of the second kind, and 2 Tₖ = Uₖ − Uₖ₋₂.
  const second = [0, size, ...Array<number>(count).fill(0)];
  const { lanes, values } = machine;
  for (let first = 0; first < size; first += 2 * lanes) {
    aboutToWork?.();
    const places = [...Array(Math.min(2 * lanes, size - first)).keys()].map(
      (k) => 2 * lanes * (current + first + k) + k,
    );
    values.fill(0, 2 * lanes * current, 2 * lanes * (previous + size));
    for (const place of places) values[place] = 1;
    for (let k = 1; k <= count; k++) {
      machine.run();
      for (const place of places) second[k + 1] += values[place];
    }
  }
  return second.slice(2).map((trace, k) => (trace - second[k]) / 2);
}

/** Σₖ cₖ Tₖ(A) B × the vector, by the polynomials' own recurrence. */
function productSweeps(
  code: CircuitWriter,
  { a, b, coefficients }: Series,
  vector: number,
): { sweeps: Sweep[]; product: number } {
  const size = a.length;
  const [even, odd, product] = [size, size, size].map((length) => code.allocate(length));
  const times = (matrix: SparseMatrix, factor: number, from: number, to: number, less: number): Sweep => {
    matrix.forEach(({ columns, values }, i) => {
      columns.forEach((j, k) => code.add(from + j, factor * values[k]));
      if (less) code.add(to + i, -less);
      code.close({ target: to + i });
    });
    return code.sweep();
  };
  const later = [times(a, 2, odd, even, 1), times(a, 2, even, odd, 1)];
  const sweeps = coefficients.flatMap((coefficient, k) => {
    const term = k === 0 ? times(b, 1, vector, even, 0) : k === 1 ? times(a, 1, even, odd, 0) : later[k % 2];
    for (let i = 0; i < size; i++)
      code
        .add((k % 2 ? odd : even) + i, coefficient)
        .close({ target: product + i, ...(k > 0 && { addend: product + i }) });
    return [term, code.sweep()];
  });
  return { sweeps, product };
}
