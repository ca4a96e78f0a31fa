import type { ChartedBasin } from '../diagnose/basins';
import type { Evidence } from '../diagnose/evidence';
import { standardsOf } from '../diagnose/standards';
import type { Warning } from '../diagnose/warnings';
import type { CompiledKernel } from '../kernel/layout';
import type { Advance, Executor, JobResult } from '../sampler/jobs';
import type { Sampler } from '../sampler/settings';
import { workPerTrajectory } from '../sampler/work';
import { type Accumulator, type Estimates, summarize, type Summary } from '../stats';
import { reweight } from '../stats/estimate';
import { rowWidth } from '../stats/samples';
import type { Execution, Limits } from './options';
import type { Checkpoint, Recorder, Round } from './recorder';
import type { StopReason } from './result';
import { endsByPrecision, IDLE_GROWTH, look } from './stopping';

/**
 * Rounds are sized by the clock. That is harmless: where they are cut changes no sample. Each waits for its slowest
 * thread, so they lengthen as the run goes on, which averages out the threads' hiccups.
 */
const ROUND_MILLISECONDS = { first: 100, last: 600 };
const ROUND_BYTES = 2 ** 25;

export interface Production extends Limits, Pick<Execution, 'signal' | 'onProgress'> {
  executor: Executor;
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
  const { executor, compiled, sampler, warmUp, weighted, accumulator, recorder, deadline, signal, onProgress } =
    production;
  const { trajectories: total = Infinity } = production;
  const pace = {
    warmUp,
    basins: production.basins,
    workPerSweep: from.chains.length * workPerTrajectory(compiled, sampler, weighted),
  };
  const sampleBytes =
    8 * from.chains.length * (rowWidth(compiled.observables, accumulator.shape) + (recorder ? compiled.size : 0));
  const longestRound = sampler.measureEvery * Math.ceil(ROUND_BYTES / sampleBytes);
  const began = performance.now();

  let checkpoint = from;
  let roundLength = Math.ceil(0.02 / pace.workPerSweep);
  let forecast: { estimates?: Estimates; expectedEnd: number } = { expectedEnd: Infinity };
  /** The last round is taken in while the workers are busy with the next. */
  let unread: Round | undefined;
  const read = (): void => {
    unread?.rows.forEach((rows, chain) => accumulator.add(chain, rows));
    if (unread) recorder?.append(unread, checkpoint);
    unread = undefined;
  };
  const end = (stoppedBy: StopReason, remark?: Warning, summary?: Summary): Ending => {
    read();
    recorder?.finish(checkpoint);
    const standards = standardsOf(
      warmUp,
      checkpoint.chains.map(({ counts }) => counts),
      pace.basins,
    );
    summary ??= summarize(accumulator, reweight(accumulator, standards));
    return { checkpoint, stoppedBy, remarks: remark ? [remark] : [], summary };
  };

  for (;;) {
    const done = checkpoint.chains[0].counts.trajectories;
    if (done >= checkpoint.nextLook && !onProgress && !endsByPrecision(production)) {
      // The workers wait while the samples are analysed, and here no one would read the answer.
      checkpoint = { ...checkpoint, nextLook: IDLE_GROWTH * done, preciseSince: 0 };
    } else if (done >= checkpoint.nextLook) {
      read();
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
    if (done >= total) return end('trajectories');
    if (signal?.aborted) return end('interrupt');
    if (now >= deadline && done > 0) return end('max-time');

    const trajectories = Math.min(roundLength, longestRound, total - done, checkpoint.nextLook - done);
    const measure = weighted ? 'withJacobian' : 'withoutJacobian';
    const job: Advance = { kind: 'advance', trajectories, measure, keepConfigurations: recorder !== undefined };
    const running: Promise<JobResult> = executor.run(compiled, sampler, job, checkpoint.chains);
    // If reading fails, the round is abandoned, and its own failure is of no interest.
    running.catch(() => undefined);
    read();
    const fraction = Math.max(done / Math.min(total, forecast.expectedEnd), (now - began) / (deadline - began));
    const { estimates } = forecast;
    onProgress?.({
      stage: 'sampling',
      detail: `${accumulator.samples} samples`,
      fraction: Math.min(fraction, 1),
      trajectories: done,
      estimates,
    });

    const result = await running;
    unread = result;
    checkpoint = { ...checkpoint, chains: result.chains };
    const after = performance.now();
    const duration = Math.min(ROUND_MILLISECONDS.last, (after - began) / 5, deadline - after);
    const speed = Math.max(ROUND_MILLISECONDS.first, duration) / (after - now);
    roundLength = Math.max(1, Math.min(2 * roundLength, Math.round(trajectories * speed)));
  }
}
