import type { CompiledKernel } from '../kernel/layout';
import type { Advance, Chain, JobResult } from '../sampler/jobs';
import type { Sampler } from '../sampler/settings';
import type { Pool } from './pool';

/** Rounds are sized by the clock. That is harmless: where they are cut changes no sample. */
const ROUND_MILLISECONDS = 250;

/** A thread that has the next round in its queue waits neither for a slower one, nor for the samples to be read. */
const MOST_UNDER_WAY = 2;

export interface RoundPlan {
  pool: Pick<Pool, 'run' | 'runOn'>;
  compiled: CompiledKernel;
  sampler: Sampler;
  job: Omit<Advance, 'trajectories'>;
  /** In trajectories per chain. */
  firstLength: number;
  longest: number;
  /** On the clock of `performance.now`. */
  deadline: number;
}

/** Cuts the sampling into rounds, and keeps the threads supplied with them. */
export class Rounds {
  private readonly underWay: { trajectories: number; result: Promise<JobResult> }[] = [];
  private length: number;
  /** Trajectories per chain and millisecond. */
  private speed = 0;
  /** When the oldest round under way began. */
  private since = 0;

  constructor(
    private readonly plan: RoundPlan,
    private chains: Chain[],
  ) {
    this.length = plan.firstLength;
  }

  get isIdle(): boolean {
    return this.underWay.length === 0;
  }

  /** Starts rounds that end by this number of trajectories. Only the first may be foreseen to pass the deadline. */
  orderUpTo(last: number): void {
    const { pool, compiled, sampler, job, longest, deadline } = this.plan;
    if (this.isIdle) this.since = performance.now();
    while (this.underWay.length < MOST_UNDER_WAY) {
      const ordered = this.underWay.reduce((sum, { trajectories }) => sum + trajectories, 0);
      const inTime = this.speed > 0 ? Math.floor((deadline - this.since) * this.speed) - ordered : Infinity;
      const left = last - this.chains[0].counts.trajectories - ordered;
      const trajectories = Math.min(this.length, longest, left, this.isIdle ? Math.max(1, inTime) : inTime);
      if (trajectories < 1) return;
      const round = { ...job, trajectories };
      const result = this.isIdle
        ? pool.run(compiled, sampler, round, this.chains)
        : pool.runOn(compiled, sampler, round);
      // If the run fails first, the round is abandoned, and its own failure is of no interest.
      result.catch(() => undefined);
      this.underWay.push({ trajectories, result });
      if (this.speed === 0) return;
    }
  }

  /** The oldest round under way. */
  async next(): Promise<JobResult> {
    const { trajectories, result } = this.underWay[0];
    const round = await result;
    const now = performance.now();
    this.underWay.shift();
    this.chains = round.chains;
    // A round that was done before it was asked for looks faster than it was.
    this.speed = Math.min(trajectories / (now - this.since), 2 * this.speed || Infinity);
    this.length = Math.max(1, Math.min(2 * this.length, Math.round(this.speed * ROUND_MILLISECONDS)));
    this.since = now;
    return round;
  }
}
