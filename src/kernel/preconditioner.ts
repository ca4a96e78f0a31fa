import { inverseInBand, solvePositive, SymmetricBand } from '../linear/band';
import { type FactorRow, factorFromRows, type SparseFactor } from '../linear/factor';
import { largestEigenvalue } from '../linear/iterative';
import { positionsOf } from '../linear/ordering';
import type { ComplexArray, CompiledAction, ComplexRow } from './compiled-action';

/** Up to this size the preconditioner is dense. Beyond it, it has the Hessian's own pattern. */
const DENSE_SIZE = 16;
/** A Hessian this narrow is a chain of sites, and gets a banded preconditioner. */
const CHAIN_WIDTH = 8;
/** Operations that one factorisation may take. */
const AFFORDABLE = 4e9;
/** The fastest rate is needed only to some percent. */
const POWER_ITERATIONS = 19;

function widthOf({ size, halfWidth }: CompiledAction): number {
  return size <= DENSE_SIZE ? size - 1 : Math.min(size - 1, 2 * halfWidth);
}

export function canPrecondition(derivatives: CompiledAction): boolean {
  return derivatives.size * widthOf(derivatives) ** 2 < AFFORDABLE;
}

/** The rates at which the plain flow stretches the modes: the spectrum of |H| = ⟨Re H̄H⟩^½ over some points. */
export class Rates {
  readonly fastest: number;
  /** ⟨Re H̄H⟩, by position. */
  private readonly squared: SymmetricBand;

  constructor(
    private readonly derivatives: CompiledAction,
    points: ComplexArray[],
    /** With these, the rates are those of the variables x / units, and keep their digits however unlike the x are. */
    private readonly units?: Float64Array,
    /** A least rate for each variable. */
    floors: readonly number[] = [],
  ) {
    const { size, order } = derivatives;
    const positions = positionsOf(order);
    this.squared = new SymmetricBand(size, widthOf(derivatives));
    const inUnits = ({ columns, values }: ComplexRow, i: number): ComplexRow => ({
      columns,
      values: units ? values.map((value, k) => value * units[i] * units[columns[k >> 1]]) : values,
    });
    for (const { columns, values } of points.flatMap((z) => derivatives.hessian(z).map(inUnits))) {
      if (!values.every(Number.isFinite)) continue;
      for (let a = 0; a < columns.length; a++) {
        for (let b = 0; b < columns.length; b++) {
          const product = values[2 * a] * values[2 * b] + values[2 * a + 1] * values[2 * b + 1];
          if (positions[columns[b]] <= positions[columns[a]]) {
            this.squared.add(positions[columns[a]], positions[columns[b]], product / points.length);
          }
        }
      }
    }
    floors.forEach((floor, i) => this.squared.add(positions[i], positions[i], (floor * (units?.[i] ?? 1) ** 2) ** 2));
    this.fastest = Math.sqrt(largestEigenvalue((vector) => this.squared.times(vector), size, POWER_ITERATIONS));
  }

  /** Whether some mode is slower than `rate`. */
  reachesBelow(rate: number): boolean {
    return this.squared.cholesky(-(rate ** 2)) === undefined;
  }

  /** To within a factor of about 2, and no less than `floor`. */
  slowest(floor: number): number {
    let [low, high] = [floor, this.fastest];
    while (high > 2 * low) {
      const middle = Math.sqrt(low * high);
      if (this.reachesBelow(middle)) high = middle;
      else low = middle;
    }
    return low;
  }

  /**
   * A sparse B whose inverse is close to A = |H|⁻¹. Each column regresses one variable on its later neighbours under
   * the covariance A, which minimises the Kullback–Leibler divergence from A and keeps B positive. Unlike a
   * truncation of |H|, this is right for the slow modes, which dominate A.
   */
  preconditioner(floor: number): SparseFactor | undefined {
    const { size, order } = this.derivatives;
    const covariance = this.inverseRoot(floor);
    if (!covariance) return undefined;
    const rows: FactorRow[] = Array.from(order, () => ({ columns: [], values: [] }));
    const diagonal: number[] = [];
    const positions = positionsOf(order);
    const unit = (position: number): number => this.units?.[order[position]] ?? 1;
    for (let j = 0; j < size; j++) {
      const later = this.laterNeighbours(j, positions);
      const right = later.map((i) => covariance.get(i, j));
      const slopes = solvePositive((a, b) => covariance.get(later[a], later[b]), right);
      const variance = slopes?.reduce((rest, slope, a) => rest - slope * right[a], covariance.get(j, j)) ?? 0;
      if (!slopes || !(variance > 0)) return undefined;
      diagonal.push(1 / (variance * unit(j) ** 2));
      later.forEach((i, a) => {
        rows[i].columns.push(j);
        rows[i].values.push((-slopes[a] * unit(j)) / unit(i));
      });
    }
    return factorFromRows(order, rows, diagonal);
  }

  private laterNeighbours(j: number, positions: Int32Array): number[] {
    const { size, order, pattern, halfWidth } = this.derivatives;
    if (size > DENSE_SIZE && pattern && halfWidth > CHAIN_WIDTH) {
      const later = pattern[order[j]].map((variable) => positions[variable]).filter((i) => i > j);
      return later.sort((a, b) => a - b).slice(0, DENSE_SIZE);
    }
    const reach = size > DENSE_SIZE && pattern ? halfWidth : DENSE_SIZE;
    return Array.from({ length: Math.min(reach, size - 1 - j) }, (_, k) => j + 1 + k);
  }

  /** G^−½ = (2/π) ∫₀^∞ (G + t²)⁻¹ dt inside the band, by the trapezoid rule in log t. It takes no dense matrix. */
  private inverseRoot(floor: number): SymmetricBand | undefined {
    const { squared } = this;
    const spacing = 1.2;
    const sum = new SymmetricBand(squared.size, squared.halfWidth);
    // The nodes beyond either end form geometric series.
    const tail = 1 / Math.expm1(spacing);
    const first = this.slowest(floor) / 3;
    let t = first;
    for (; t < 4 * this.fastest; t *= Math.exp(spacing)) {
      const root = squared.cholesky(t * t + floor * floor);
      if (!root) return undefined;
      const weight = (2 / Math.PI) * spacing * t * (t === first ? 1 + tail : 1);
      inverseInBand(root).entries.forEach((entry, k) => (sum.entries[k] += weight * entry));
    }
    for (let i = 0; i < sum.size; i++) sum.add(i, i, ((2 / Math.PI) * spacing * (1 + tail)) / t);
    return sum;
  }
}
