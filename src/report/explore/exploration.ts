import type { Result } from '../../run/result';
import type { SaddleSearch } from '../../saddles/search';
import type { Estimate, Pair } from '../../stats';

/**
 * A result, with what its plots need. It is plain data, of a size that does not grow with the run's length.
 * Where the result has `fields`, every point is in their own values.
 */
export interface Exploration {
  result: Result;
  /** The number of variables. */
  size: number;
  /** False where the weights lack det J. */
  weighted: boolean;
  /** Spread evenly over the chains and over the run. */
  samples: KeptSample[];
  /** For one variable: the flowed contour at each end of the τ range, and the start contour. */
  contours: ContourCurve[];
  /** Equal parts of the τ range, each with all its samples. At fixed τ there is one. */
  windows: TauWindow[];
  /** Absent at fixed τ. */
  tauHistogram?: Histogram;
  /** The first samples of a few chains, with none left out. */
  histories: History[];
  autocorrelations: Autocorrelation[];
  saddles?: SaddleSearch;
  /** What had to be left out, and why. */
  notes: string[];
}

export interface KeptSample {
  tau: number;
  x: number[];
  /** Absent where the model of a stored run could not be loaded. */
  z?: Pair[];
  /** Re S(z). */
  action: number;
  /** log |det J|. */
  logJacobian: number;
  logWeight: Pair;
}

export interface ContourCurve {
  tau: number;
  /** It is in pieces where the flow overflows, or the contour is cut off. */
  pieces: Pair[][];
}

export interface TauWindow {
  tau: Pair;
  samples: number;
  averagePhase: number;
  averagePhaseError: number;
  observables: Record<string, Estimate>;
  /** Of arg w, measured from the phase of the whole run's Σw. */
  phases: Histogram;
}

/** A probability density. The errors come from the spread between chains. */
export interface Histogram {
  edges: number[];
  density: number[];
  error: number[];
}

export interface History {
  tau: number[];
  /** Re S(z). */
  action: number[];
}

/** ρ at lags of 0, 1, 2, … samples. */
export interface Autocorrelation {
  quantity: string;
  /** The observable that it is a part of, if any. */
  observable?: string;
  values: number[];
  errors: number[];
}
