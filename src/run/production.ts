import type { ChartedBasin } from '../diagnose/basins';
import type { Evidence } from '../diagnose/evidence';
import { standardsOf } from '../diagnose/standards';
import type { Warning } from '../diagnose/warnings';
import type { CompiledKernel } from '../kernel/layout';
import type { Sampler } from '../sampler/settings';
import { workPerTrajectory } from '../sampler/work';
import { type Accumulator, type Estimates, summarize, type Summary } from '../stats';
import { reweight } from '../stats/estimate';
import { rowWidth } from '../stats/samples';
import type { Execution, Limits } from './options';
import type { Pool } from './pool';
import type { Checkpoint, Recorder } from './recorder';
import type { StopReason } from './result';
import { Rounds } from './rounds';
import { endsByPrecision, IDLE_GROWTH, look } from './stopping';

const ROUND_BYTES = 2 ** 24;

export interface Production extends Limits, Pick<Execution, 'signal' | 'onProgress'> {
  pool: Pool;
  compiled: CompiledKernel;
  sampler: Sampler;
  /** What warm-up found. */
  warmUp: Evidence;
  basins?: readonly ChartedBasin[];
  weighted: boolean;
  accumulator: Accumulator;
  recorder?: Recorder;
  /** On the clock of `performance.now`. */
  deadline: number;
}

export interface Ending {
  checkpoint: Checkpoint;
  stoppedBy: StopReason;
  remarks: Warning[];
  summary: Summary;
}

/** Samples from a checkpoint on, until a limit is met. */
export async function produce(production: Production, from: Checkpoint): Promise<Ending> {
  const { pool, compiled, sampler, warmUp, weighted, accumulator, recorder, deadline, signal, onProgress } = production;
  const { trajectories: total = Infinity } = production;
  const pace = {
    warmUp,
    basins: production.basins,
    workPerSweep: from.chains.length * workPerTrajectory(compiled, sampler, weighted),
  };
  const sampleBytes =
    8 * from.chains.length * (rowWidth(compiled.observables, accumulator.shape) + (recorder ? compiled.size : 0));
  const rounds = new Rounds(
    {
      pool,
      compiled,
      sampler,
      job: {
        kind: 'advance',
        measure: weighted ? 'withJacobian' : 'withoutJacobian',
        keepConfigurations: recorder !== undefined,
      },
      firstLength: Math.ceil(0.02 / pace.workPerSweep),
      longest: sampler.measureEvery * Math.ceil(ROUND_BYTES / sampleBytes),
      deadline,
    },
    from.chains,
  );
  // The threads wait while the samples are analysed, so that is left out where no one would read the answer.
  const isWatched = onProgress !== undefined || endsByPrecision(production);
  const began = performance.now();

  let checkpoint = from;
  let forecast: { estimates?: Estimates; expectedEnd: number } = { expectedEnd: Infinity };
  const end = (stoppedBy: StopReason, remark?: Warning, summary?: Summary): Ending => {
    recorder?.finish(checkpoint);
    const standards = standardsOf(
      warmUp,
      checkpoint.chains.map(({ counts }) => counts),
      pace.basins,
    );
    summary ??= summarize(accumulator, reweight(accumulator, standards));
    return { checkpoint, stoppedBy, remarks: remark ? [remark] : [], summary };
  };

  const orderRounds = (): void => {
    if (!signal?.aborted) rounds.orderUpTo(isWatched ? Math.min(total, checkpoint.nextLook) : total);
  };

  for (;;) {
    const done = checkpoint.chains[0].counts.trajectories;
    if (isWatched && done >= checkpoint.nextLook) {
      const { stop, remark, summary, nextLook, preciseSince, ...rest } = look(
        accumulator,
        checkpoint,
        production,
        pace,
      );
      // The look stays due, so that a resumed run with the same limits ends here again.
      if (stop) return end(stop, remark, summary);
      checkpoint = { ...checkpoint, nextLook, preciseSince };
      forecast = rest;
    }
    const now = performance.now();
    if (rounds.isIdle) {
      if (done >= total) return end('trajectories');
      if (signal?.aborted) return end('interrupt');
      if (now >= deadline && done > 0) return end('max-time');
    }

    orderRounds();
    const fraction = Math.max(done / Math.min(total, forecast.expectedEnd), (now - began) / (deadline - began));
    const { estimates } = forecast;
    onProgress?.({
      stage: 'sampling',
      detail: `${accumulator.samples} samples`,
      fraction: Math.min(fraction, 1),
      trajectories: done,
      estimates,
    });

    const round = await rounds.next();
    checkpoint = { ...checkpoint, chains: round.chains };
    while (!isWatched && round.chains[0].counts.trajectories >= checkpoint.nextLook) {
      checkpoint = { ...checkpoint, nextLook: IDLE_GROWTH * checkpoint.nextLook, preciseSince: 0 };
    }
    // First, so that the threads have work while this round is read.
    if (performance.now() < deadline) orderRounds();
    round.rows.forEach((rows, chain) => accumulator.add(chain, rows));
    recorder?.append(round, checkpoint);
  }
}
