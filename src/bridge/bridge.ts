// What a run needs for log Z, as JSON holds it. `stats/log-z.ts` says how it is used.
import type { Pair } from '../graph/complex';

/** A von Mises distribution for each angle, times a normal one for the real variables. */
export interface Product {
  /** The shares of all products sum to 1. */
  share: number;
  /** In x. */
  centres: number[];
  /** An angle's concentration, or a real variable's precision at m(τ) = 1, in the white coordinates of the mass. */
  concentrations: number[];
}

/** A normalised density near the sampled one. A poor one costs time, and causes no bias. */
export type StoredReference =
  /** In the white coordinates of the mass, with the widths at m(τ) = 1. */
  | { kind: 'normal'; centres: number[]; widths: number[] }
  /** A von Mises distribution for each angle. */
  | { kind: 'circular'; centres: number[]; concentrations: number[]; period: number }
  /** For variables of several kinds: a sum of such products, with one for each cell of the sampler's mixture. */
  | { kind: 'products'; periods: readonly number[]; products: Product[] }
  /** The sampler's own. */
  | { kind: 'mixture' };

export interface Bridge {
  reference: StoredReference;
  /** Trajectories along one path. With none, the two densities are compared directly. */
  steps: number;
  /** Samples from one pair of paths to the next. Those between repeat the last pair's ratios. */
  every: number;
  /** An estimate of the log of the sampled density's norm, which the ratios are measured from. */
  logNorm: number;
}

export interface StoredBridge extends Bridge {
  /** log (Z / (⟨w⟩ × that norm)). */
  logFactor: Pair;
  /** A hash of the integral, the sampler and the fields above. If it does not match, they are fitted anew. */
  fittedFor: string;
}
