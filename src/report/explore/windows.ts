import { Accumulator, type AccumulatorShape, estimate, type Pair } from '../../stats';
import { COLUMN, rowWidth } from '../../stats/samples';
import type { Exploration } from './exploration';
import { BATCHES, Tally } from './tally';

const WINDOWS = 5;
const TAU_BINS = 20;
const PHASE_BARS = 30;
/** How many fine bins may make one bar. The widest choice spans the circle, and the others zoom in on a sharp peak. */
const BAR_WIDTHS = [1, 2, 4, 8, 12, 16, 24, 32];
const PHASE_BINS = 32 * PHASE_BARS;
/** With fewer samples in a window, bars are joined in pairs. */
const FEW_SAMPLES = 3000;
const SHOWN_SHARE = 0.99;
/** With too few chains to make the batches, each is cut into blocks of this many samples. */
const BLOCK = 128;

/**
 * Sorts every sample into its window of τ. A chain's visits to a window are a Markov chain themselves, so the
 * Γ-method holds for them as it does for the whole.
 */
export class Windows {
  private readonly accumulators: Accumulator[];
  private readonly phases: Tally[];
  private readonly taus: Tally;
  private readonly width: number;
  /** Σw of each chain, over exp(scale). */
  private readonly totals: { scale: number; sum: Pair }[];

  constructor(private readonly shape: AccumulatorShape) {
    const [low, high] = shape.tau;
    const length = low < high ? WINDOWS : 1;
    // With equal ends, an accumulator does not split its range once more.
    this.accumulators = Array.from({ length }, () => new Accumulator({ ...shape, tau: [low, low] }));
    this.phases = Array.from({ length }, () => new Tally(PHASE_BINS, 0, 2 * Math.PI));
    this.taus = new Tally(TAU_BINS, low, high);
    this.width = rowWidth(shape.observables, shape);
    this.totals = Array.from({ length: shape.chains }, () => ({ scale: -Infinity, sum: [0, 0] }));
  }

  /** `first` is the place in its chain of the first of these rows. */
  add(chain: number, first: number, rows: Float64Array): void {
    const { width, accumulators } = this;
    const [low, high] = this.shape.tau;
    const members: number[][] = accumulators.map(() => []);
    for (let at = 0, index = first; at < rows.length; at += width, index++) {
      const [tau, modulus, phase] = [
        rows[at + COLUMN.tau],
        rows[at + COLUMN.logWeight],
        rows[at + COLUMN.logWeight + 1],
      ];
      if (!Number.isFinite(tau + modulus + phase)) continue;
      const window =
        low < high ? Math.max(0, Math.min(WINDOWS - 1, Math.floor((WINDOWS * (tau - low)) / (high - low)))) : 0;
      const batch =
        (chain + (this.shape.chains < BATCHES ? Math.floor(index / BLOCK) * this.shape.chains : 0)) % BATCHES;
      members[window].push(at);
      this.phases[window].add(batch, phase - 2 * Math.PI * Math.floor(phase / (2 * Math.PI)));
      if (low < high) this.taus.add(batch, tau);
      this.addWeight(chain, modulus, phase);
    }
    members.forEach((starts, window) => {
      const picked = new Float64Array(starts.length * width);
      starts.forEach((at, k) => {
        for (let column = 0; column < width; column++) picked[k * width + column] = rows[at + column];
      });
      accumulators[window].add(chain, picked);
    });
  }

  finish(): Pick<Exploration, 'windows' | 'tauHistogram'> {
    const [low, high] = this.shape.tau;
    const edge = (k: number): number => low + ((high - low) * k) / this.accumulators.length;
    const centre = Math.round((this.meanPhase() / (2 * Math.PI)) * PHASE_BINS);
    const firstBin = (width: number): number => centre - (width * PHASE_BARS) / 2;
    const visited = [...this.accumulators.entries()].filter(([, { samples }]) => samples > 0);
    const holdsAll = (width: number): boolean =>
      visited.every(([k]) => this.phases[k].share(firstBin(width), width * PHASE_BARS).value >= SHOWN_SHARE);
    const width = BAR_WIDTHS.find(holdsAll) as number;
    const joined = visited.some(([, { samples }]) => samples < FEW_SAMPLES) ? 2 : 1;
    const windows = visited.map(([k, accumulator]) => {
      const { samples, averagePhase, averagePhaseError, observables } = estimate(accumulator);
      const leftEdge = (-Math.PI * width * PHASE_BARS) / PHASE_BINS;
      const phases = this.phases[k].histogram(firstBin(width), joined * width, PHASE_BARS / joined, leftEdge);
      return { tau: [edge(k), edge(k + 1)] as Pair, samples, averagePhase, averagePhaseError, observables, phases };
    });
    return { windows, ...(low < high && { tauHistogram: this.taus.histogram() }) };
  }

  private addWeight(chain: number, logModulus: number, phase: number): void {
    const total = this.totals[chain];
    if (logModulus > total.scale) {
      const shrink = Math.exp(total.scale - logModulus);
      [total.scale, total.sum] = [logModulus, [total.sum[0] * shrink, total.sum[1] * shrink]];
    }
    const modulus = Math.exp(logModulus - total.scale);
    total.sum[0] += modulus * Math.cos(phase);
    total.sum[1] += modulus * Math.sin(phase);
  }

  private meanPhase(): number {
    const scale = this.totals.reduce((most, total) => Math.max(most, total.scale), -Infinity);
    const [re, im] = [0, 1].map((part) =>
      this.totals.reduce((sum, total) => sum + total.sum[part] * Math.exp(total.scale - scale), 0),
    );
    return Math.atan2(im, re) || 0;
  }
}
