/** Where each quantity sits in the row of doubles that makes one sample. A complex one takes two columns. */
export const COLUMN = {
  tau: 0,
  /** log w = log det J − i Im S − W̃(τ), complex. */
  logWeight: 1,
  /** Re S on the flowed contour. */
  action: 3,
  /** log |det J|. */
  logJacobian: 4,
  /** Two real functions of x that tell basins apart. */
  monitors: 5,
  /** Two complex Schwinger–Dyson quantities, each with a reweighted mean of zero. */
  identities: 7,
  /** All entries of all observables, complex. The `Extras` follow. */
  observables: 11,
} as const;

export const MONITOR_COUNT = 2;
export const IDENTITY_COUNT = 2;

export interface ObservableShape {
  name: string;
  /** The number of entries of a vector; absent for a scalar. */
  length?: number;
}

export function entryCount(observables: readonly ObservableShape[]): number {
  return observables.reduce((count, { length = 1 }) => count + length, 0);
}

/** What a row may hold after the observables, in this order. */
export interface Extras {
  /** Each entry again, less its control variate. */
  improved?: boolean;
  /** The two log ratios of the bridge for log Z. */
  bridged?: boolean;
}

export function rowWidth(observables: readonly ObservableShape[], { improved, bridged }: Extras = {}): number {
  return COLUMN.observables + (improved ? 4 : 2) * entryCount(observables) + (bridged ? 2 : 0);
}

/** Why a trajectory was rejected. */
export const REJECTION_CAUSES = [
  /** The ordinary accept–reject test. */
  'metropolis',
  /** The energy grew so much that the integrator must have been unstable. */
  'divergence',
  /** The flow or the energy overflowed. */
  'nonFinite',
  /** Re S fell on a flow step, at a point that would otherwise have been accepted: it carries weight. */
  'actionFell',
] as const;

export type RejectionCause = (typeof REJECTION_CAUSES)[number];

/** What happened to one chain. */
export interface ChainCounts {
  trajectories: number;
  rejections: Record<RejectionCause, number>;
  /** Passages from one outer fifth of the τ range to the other. Two make a round trip. */
  crossings: number;
  /** Absent before the first trajectory, and in the runs of the first release. */
  hazards?: Hazards;
  /** Where the sampler jumps between basins. */
  basins?: BasinCounts;
}

/** Signs of weight that the chain cannot reach. In a cell that is visited more than its influence calls for, they count less. */
export interface Hazards {
  /** The trajectories in a row that have just diverged or overflowed. */
  streak: number;
  /** Those that came late in such a streak. */
  trapped: number;
  /** Those that ended beyond the cut. */
  cut: number;
  /** log Σ|w| over the points where they ended, if det J was measured. */
  logCutWeight?: number;
}

/** The lists have an entry for each basin. */
export interface BasinCounts {
  /** Passages from any cell of the mixture to another. */
  passages: number;
  /** Arrivals from another basin. */
  entries: number[];
  /** Σ|w| and Σw over the samples, in units of exp(logScale). */
  modulus: number[];
  real: number[];
  imaginary: number[];
  logScale?: number;
}

/** One of the counts, summed over chains. */
export function totalOver(counts: readonly ChainCounts[], of: (chain: ChainCounts) => number): number {
  return counts.reduce((sum, chain) => sum + of(chain), 0);
}
