import type { Pair } from '../graph/complex';
import { Outcome } from '../hmc/batch';
import type { Cell } from '../hmc/atlas';
import { logSum } from '../stats/descriptive';
import type { RejectionCause } from '../stats/samples';
import type { Chain } from './jobs';
import type { Sampler } from './settings';

/**
 * So many failures in a row are seldom chance. They show a place that trajectories can neither leave nor enter. Jumps
 * take a chain out of it sooner, though they may not reach what lies behind it.
 */
const TRAPPING_STREAK = { alone: 6, withJumps: 3 };

const OUTCOMES: Record<RejectionCause, Outcome> = {
  metropolis: Outcome.Rejected,
  divergence: Outcome.Diverged,
  nonFinite: Outcome.NonFinite,
  actionFell: Outcome.Outside,
};
const REJECTIONS = Object.entries(OUTCOMES) as [RejectionCause, Outcome][];

/** One chain's counts while a job runs. `ChainCounts` says what each means. */
export class Tally {
  /** By outcome. */
  private readonly outcomes = new Float64Array(Outcome.Unconfirmed + 1);
  private streak: number;
  private trapped: number;
  private cut: number;
  private logCutWeight: number;
  private side: number;
  private crossings: number;
  /** Where the outer fifths of the τ range end. */
  private readonly lowFifth: number;
  private readonly highFifth: number;
  private passages: number;
  private logScale: number;
  private readonly entries: Float64Array;
  private readonly modulus: Float64Array;
  private readonly real: Float64Array;
  private readonly imaginary: Float64Array;

  /** `cell` is the one that the chain is in, under a mixture. */
  constructor(
    private readonly chain: Chain,
    { tau: [low, high], mixture }: Pick<Sampler, 'tau' | 'mixture'>,
    public cell: Cell | undefined,
  ) {
    const { rejections, crossings, hazards, basins } = chain.counts;
    for (const [cause, outcome] of REJECTIONS) this.outcomes[outcome] = rejections[cause];
    this.streak = hazards?.streak ?? 0;
    this.trapped = hazards?.trapped ?? 0;
    this.cut = hazards?.cut ?? rejections.actionFell;
    this.logCutWeight = hazards?.logCutWeight ?? -Infinity;
    this.side = chain.side;
    this.crossings = crossings;
    this.lowFifth = low + (high - low) / 5;
    this.highFifth = high - (high - low) / 5;
    this.passages = basins?.passages ?? 0;
    this.logScale = basins?.logScale ?? -Infinity;
    const count = mixture ? 1 + Math.max(...mixture.components.map(({ basin }) => basin)) : 0;
    const listOf = (values?: number[]): Float64Array => (values ? new Float64Array(values) : new Float64Array(count));
    this.entries = listOf(basins?.entries);
    this.modulus = listOf(basins?.modulus);
    this.real = listOf(basins?.real);
    this.imaginary = listOf(basins?.imaginary);
  }

  /** For a trajectory that began in the present cell, and has left the chain at this τ. */
  countTrajectory(outcome: Outcome, tau: number): void {
    const { cell } = this;
    const importance = cell ? cell.importance : 1;
    // Jumps do the work in a slight cell, and its rejections must not set the step for the rest.
    if (!cell?.isSlight) this.outcomes[outcome]++;
    this.streak = outcome === Outcome.Diverged || outcome === Outcome.NonFinite ? this.streak + 1 : 0;
    if (this.streak >= (cell ? TRAPPING_STREAK.withJumps : TRAPPING_STREAK.alone)) this.trapped += importance;
    if (outcome === Outcome.Outside) this.cut += importance;

    const side = tau < this.lowFifth ? -1 : tau > this.highFifth ? 1 : this.side;
    if (side !== this.side && this.side !== 0) this.crossings++;
    this.side = side;
  }

  /** For a trajectory that ended beyond the cut, at a point with this log |w|. */
  countEdge(logModulus: number): void {
    const term = logModulus + (this.cell?.logInfluencePerWeight ?? 0);
    if (Number.isFinite(term)) this.logCutWeight = logSum([term, this.logCutWeight]);
  }

  arriveIn(cell: Cell): void {
    if (cell !== this.cell) this.passages++;
    if (cell.basin !== this.cell?.basin) this.entries[cell.basin]++;
    this.cell = cell;
  }

  /** Adds a sample's weight to its basin. */
  countWeight([logModulus, phase]: Pair): void {
    const { cell, modulus, real, imaginary } = this;
    if (!cell || !Number.isFinite(logModulus + phase)) return;
    if (logModulus > this.logScale) {
      const factor = Math.exp(this.logScale - logModulus);
      for (const sums of [modulus, real, imaginary]) for (let k = 0; k < sums.length; k++) sums[k] *= factor;
      this.logScale = logModulus;
    }
    const size = Math.exp(logModulus - this.logScale);
    modulus[cell.basin] += size;
    real[cell.basin] += size * Math.cos(phase);
    imaginary[cell.basin] += size * Math.sin(phase);
  }

  /** Gives the counts back to the chain, which has now made so many trajectories. */
  save(trajectories: number): void {
    const { chain, streak, trapped, cut, logCutWeight, passages, logScale } = this;
    const { counts } = chain;
    chain.side = this.side;
    counts.trajectories = trajectories;
    counts.crossings = this.crossings;
    for (const [cause, outcome] of REJECTIONS) counts.rejections[cause] = this.outcomes[outcome];
    // JSON has no infinity, so an empty sum is left out.
    counts.hazards = { streak, trapped, cut };
    if (logCutWeight > -Infinity) counts.hazards.logCutWeight = logCutWeight;
    if (!this.cell) return;
    const [entries, modulus, real, imaginary] = [this.entries, this.modulus, this.real, this.imaginary].map((sums) =>
      Array.from(sums),
    );
    counts.basins = { passages, entries, modulus, real, imaginary };
    if (logScale > -Infinity) counts.basins.logScale = logScale;
  }
}
