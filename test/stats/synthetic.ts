import seedrandom from 'seedrandom';
import { Accumulator } from '../../src/stats/accumulator';
import type { Pair, ScalarEstimate, Summary } from '../../src/stats/results';
import { COLUMN, rowWidth, type ChainCounts, type ObservableShape } from '../../src/stats/samples';

export function normalStream(seed: string): () => number {
  const uniform = seedrandom.alea(seed);
  let spare: number | undefined;
  return () => {
    const kept = spare;
    spare = undefined;
    if (kept !== undefined) return kept;
    const radius = Math.sqrt(-2 * Math.log(1 - uniform()));
    const angle = 2 * Math.PI * uniform();
    spare = radius * Math.sin(angle);
    return radius * Math.cos(angle);
  };
}

/** Chains of AR(1) variables of unit variance, turned into rows whose reweighted means are known. */
export interface Synthetic {
  seed: string;
  chains?: number;
  length?: number;
  /** The autocorrelation at lag 1, which gives τ_int = (1 + ρ) / (2 (1 − ρ)). */
  rho?: number;
  /** The standard deviation of log |w|. */
  logSpread?: number;
  /** If given, |w| has instead a Pareto tail of this index. */
  pareto?: number;
  phase?: number;
  /** The length of the observable `o`, which is a scalar without this. */
  entries?: number;
  tau?: Pair;
  /** Changes a row after it is made. */
  edit?: (row: Float64Array, chain: number, time: number) => void;
}

function shapeOf({ entries }: Synthetic): ObservableShape[] {
  return [{ name: 'o', length: entries }];
}

function angleSpread({ phase = 1 }: Synthetic): number {
  return Math.sqrt(-2 * Math.log(phase));
}

/** Each entry is (a + b + own noise) / 2 + i own noise, where a drives |w| and b its angle. */
export function exactValue(options: Synthetic): Pair {
  return [options.pareto === undefined ? (options.logSpread ?? 0) / 2 : 0, angleSpread(options) / 2];
}

export function syntheticRows(options: Synthetic): Float64Array[] {
  const { seed, chains = 32, length = 320, rho = 0.5, logSpread = 0, pareto, tau = [0, 0], edit } = options;
  const normal = normalStream(seed);
  const width = rowWidth(shapeOf(options));
  const kick = Math.sqrt(1 - rho * rho);
  const angle = angleSpread(options);
  return Array.from({ length: chains }, (_, chain) => {
    const rows = new Float64Array(length * width);
    const state = Float64Array.from({ length: width }, normal);
    for (let time = 0, row = 0; time < length; time++, row += width) {
      for (let column = 0; column < width; column++) {
        rows[row + column] = state[column] = rho * state[column] + kick * normal();
      }
      const a = state[COLUMN.logWeight];
      const b = state[COLUMN.logWeight + 1];
      rows[row + COLUMN.tau] = tau[0] + (tau[1] - tau[0]) / (1 + Math.exp(-1.7 * state[COLUMN.tau]));
      // Half the sum of two squared normals is exponential, and its exponential is Pareto.
      const exponential = (a * a + state[COLUMN.logJacobian] ** 2) / 2;
      rows[row + COLUMN.logWeight] = pareto === undefined ? logSpread * a : pareto * exponential;
      rows[row + COLUMN.logWeight + 1] = angle * b;
      // Like z dS/dz − 1, the first identity is skewed.
      rows[row + COLUMN.identities] = state[COLUMN.identities] ** 2 - 1;
      for (let column = COLUMN.observables; column < width; column += 2) {
        rows[row + column] = (a + b + state[column]) / 2;
      }
      edit?.(rows.subarray(row, row + width), chain, time);
    }
    return rows;
  });
}

export function accumulate(options: Synthetic, rows = syntheticRows(options)): Accumulator {
  const accumulator = new Accumulator({
    observables: shapeOf(options),
    chains: rows.length,
    tau: options.tau ?? [0, 0],
  });
  rows.forEach((chainRows, chain) => accumulator.add(chain, chainRows));
  return accumulator;
}

export function scalar({ observables }: Pick<Summary, 'observables'>): ScalarEstimate {
  return observables.o as ScalarEstimate;
}

/** The signed deviations of both parts, in errors. */
export function pulls({ value, error }: ScalarEstimate, exact: Pair): number[] {
  return [0, 1].map((part) => (value[part] - exact[part]) / error[part]);
}

export function rootMeanSquare(values: readonly number[]): number {
  return Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
}

/** The counts of 32 healthy chains of 320 trajectories, after `edit`. */
export function chainCounts(edit?: (counts: ChainCounts, chain: number) => void): ChainCounts[] {
  return Array.from({ length: 32 }, (_, chain) => {
    const rejections = { metropolis: 40, divergence: 1, nonFinite: 1, actionFell: 0 };
    const counts = { trajectories: 320, rejections, crossings: 30 };
    edit?.(counts, chain);
    return counts;
  });
}
