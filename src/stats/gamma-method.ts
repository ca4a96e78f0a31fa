// Equation numbers are those of U. Wolff, "Monte Carlo errors with less errors", hep-lat/0306017.
import { LaggedProducts } from './autocovariance';

export interface GammaResult {
  /** The standard error of the mean over all chains. */
  error: number;
  /** The integrated autocorrelation time, which is ½ for independent values. */
  tauInt: number;
  /** The last lag summed. */
  window: number;
  /** False if the window reached half of the longest chain before the autocorrelation had died away. */
  closed: boolean;
}

/** Wolff's S: the assumed ratio of the slowest decay time to the one that τ_int implies. */
const DECAY_RATIO = 2;

/** The Γ-method with automatic windowing. As in pyerrors, each chain is centred on its own mean. */
export function gammaMethod(fluctuations: readonly Float64Array[]): GammaResult {
  const filled = fluctuations.filter(({ length }) => length > 0);
  const count = filled.reduce((sum, { length }) => sum + length, 0);
  const { chains, unit } = centre(filled, count);
  if (unit === 0) return { error: 0, tauInt: 0.5, window: 0, closed: true };

  const lagLimit = Math.max(1, Math.floor(chains.reduce((most, { length }) => Math.max(most, length), 0) / 2));
  const products = new LaggedProducts(chains, lagLimit);
  const variance = products.at(0) / count;
  let sum = 0.5;
  let window = 0;
  let closed = false;
  while (!closed && window + 1 < lagLimit) {
    window++;
    let pairs = 0;
    for (const { length } of chains) pairs += Math.max(0, length - window);
    sum += products.at(window) / pairs / variance;
    closed = sum <= 0.5 || noiseOutweighsTail(sum, window, count);
  }
  // Eq. (49) corrects for the mean having been estimated from the same data.
  const corrected = Math.max(sum, 0.5) * (1 + (2 * window + 1) / count);
  const error = unit * Math.sqrt((2 * corrected * variance) / count);
  return { error, tauInt: corrected / (1 + 1 / count), window, closed };
}

/** Wolff's g(W) < 0: one more lag would add more statistical error than it removes truncation error. */
function noiseOutweighsTail(tauInt: number, window: number, count: number): boolean {
  const decayTime = DECAY_RATIO / Math.log((2 * tauInt + 1) / (2 * tauInt - 1));
  return Math.exp(-window / decayTime) < decayTime / Math.sqrt(window * count);
}

/** Centred copies, in a unit that keeps their squares from overflowing. The unit is 0 if every chain is constant. */
function centre(series: readonly Float64Array[], count: number): { chains: Float64Array[]; unit: number } {
  let unit = 0;
  // Measuring from the first value makes a constant chain exactly zero.
  const means = series.map((chain) => {
    const first = chain[0];
    let sum = 0;
    let peak = 0;
    for (let index = 0; index < chain.length; index++) {
      const offset = chain[index] - first;
      sum += offset;
      if (Math.abs(offset) > peak) peak = Math.abs(offset);
    }
    unit = Math.max(unit, peak);
    return first + sum / chain.length;
  });
  if (unit === 0) return { chains: [], unit };

  const storage = new Float64Array(count);
  let start = 0;
  const chains = series.map((chain, which) => {
    const centred = storage.subarray(start, (start += chain.length));
    const mean = means[which];
    const divisor = unit;
    for (let index = 0; index < chain.length; index++) centred[index] = (chain[index] - mean) / divisor;
    return centred;
  });
  return { chains, unit };
}
