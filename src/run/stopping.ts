import type { ChartedBasin } from '../diagnose/basins';
import type { Evidence } from '../diagnose/evidence';
import { gatherEvidence } from '../diagnose/gather';
import { isCondemned, isHopeless, isTooShort } from '../diagnose/length';
import { standardsOf } from '../diagnose/standards';
import { THRESHOLDS } from '../diagnose/thresholds';
import type { Warning } from '../diagnose/warnings';
import type { Sampler } from '../sampler/settings';
import { type Accumulator, type Estimates, summarize } from '../stats';
import { reweight } from '../stats/estimate';
import type { Summary } from '../stats/results';
import type { Limits } from './options';
import type { Checkpoint } from './recorder';
import type { StopReason } from './result';

/** With no limit given, a run aims at this many effective samples: errors of 0.5% of each observable's spread. */
const DEFAULT_EFFECTIVE_SAMPLES = 40_000;
/** An error is trusted enough to stop on only with this many effective samples, and this many samples per chain. */
const LEAST_EFFECTIVE_SAMPLES = 400;
const LEAST_SAMPLES_PER_CHAIN = 64;
/** A run that is precise enough, but too short for its checks, grows by `step` at a time: to `factor`, or to so much work. */
const GRACE = { step: 1.6, factor: 16, work: 2 };

/** Nominal seconds of work after which a run with no limit on its length ends anyway. */
const PATIENCE = {
  byDefault: 90,
  /** Once warm-up has shown that no length can make the run reliable. */
  condemned: 10,
  /** While the average phase is still lost in noise, or the verdict is one that length does not cure. */
  hopeless: 120,
  /** What a target error may be foreseen to need. */
  target: 12 * 3600,
};

export interface Look {
  estimates: Estimates;
  stop?: StopReason;
  remark?: Warning;
  /** Of all the samples, if the decision to stop needed it. */
  summary?: Summary;
  /** Trajectories per chain at which the run should end, as far as can be foreseen. */
  expectedEnd: number;
  nextLook: number;
  preciseSince: number;
}

export interface Pace {
  /** Nominal seconds for one trajectory of all chains. */
  workPerSweep: number;
  /** What warm-up found. */
  warmUp: Evidence;
  basins?: readonly ChartedBasin[];
}

/** By how much a run grows between looks that serve only to show progress. */
export const IDLE_GROWTH = 3;

export function endsByPrecision({ targetError, trajectories, maxTime }: Limits): boolean {
  return targetError !== undefined || (trajectories === undefined && maxTime === undefined);
}

export function firstLook({ measureEvery }: Sampler): number {
  return LEAST_SAMPLES_PER_CHAIN * measureEvery;
}

/**
 * Decides whether the samples suffice, and if not, when to look again. No clock enters, and a failed test never makes a
 * run longer, so the verdict is taken once, at the end.
 */
export function look(accumulator: Accumulator, checkpoint: Checkpoint, limits: Limits, pace: Pace): Look {
  const { targetError } = limits;
  const counts = checkpoint.chains.map((chain) => chain.counts);
  const done = counts[0].trajectories;
  const work = done * pace.workPerSweep;
  const isBounded = limits.trajectories !== undefined || limits.maxTime !== undefined;
  const reweighting = reweight(accumulator, standardsOf(pace.warmUp, counts, pace.basins));
  const { estimates } = reweighting;
  const { effectiveSamples, largestError, averagePhase, averagePhaseError } = estimates;
  const onward = (growth: number, expectedEnd = Infinity, preciseSince = 0): Look => ({
    estimates,
    expectedEnd,
    nextLook: Math.ceil(done * growth),
    preciseSince,
  });
  if (!endsByPrecision(limits)) return onward(IDLE_GROWTH);

  /** By what factor the run must grow. */
  const shortfall =
    targetError === undefined
      ? DEFAULT_EFFECTIVE_SAMPLES / effectiveSamples
      : Math.max((largestError / targetError) ** 2, LEAST_EFFECTIVE_SAMPLES / effectiveSamples);
  const isHopelessNow = (summary: Summary): boolean =>
    isHopeless(gatherEvidence(pace.warmUp, { summary, counts, weighted: true, basins: pace.basins }));

  if (shortfall <= 1) {
    const preciseSince = checkpoint.preciseSince || done;
    const next = onward(GRACE.step, GRACE.step * done, preciseSince);
    const summary = summarize(accumulator, reweighting);
    const mayGrow = done < GRACE.factor * preciseSince || work < GRACE.work;
    if (mayGrow && isTooShort(summary, counts, pace.warmUp.mixingTime, pace.basins) && !isHopelessNow(summary))
      return next;
    return { ...next, summary, stop: targetError === undefined ? 'default-precision' : 'target-error' };
  }

  const isResolved = averagePhase > THRESHOLDS.phaseSigmas * averagePhaseError && Number.isFinite(shortfall);
  // Aiming a little past the forecast keeps the number of looks small, and with it the pull of stopping on a low error.
  const next = onward(
    isResolved ? Math.min(4, Math.max(1.1, 1.04 * shortfall)) : 2,
    isResolved ? done * shortfall : Infinity,
  );
  if (isBounded) return next;
  const giveUp = (message: string): Look => ({
    ...next,
    stop: 'gave-up',
    remark: { code: 'precision-not-reached', message },
  });
  const advice = 'Give --max-time or --trajectories to run longer.';
  if (
    counts.every(
      ({ trajectories, rejections }) => Object.values(rejections).reduce((sum, count) => sum + count) === trajectories,
    )
  ) {
    return giveUp('The run ended early, since no chain moves.');
  }
  if (isCondemned(pace.warmUp) && work > PATIENCE.condemned)
    return giveUp(`The run ended early, since no length would make it reliable. ${advice}`);
  const patience = targetError === undefined ? PATIENCE.byDefault : PATIENCE.hopeless;
  if (work < patience)
    return { ...next, nextLook: Math.min(next.nextLook, Math.ceil(patience / pace.workPerSweep) + 1) };
  if (targetError === undefined)
    return giveUp(`The run ended at its default length, short of its default precision. ${advice}`);
  if (!isResolved || isHopelessNow(summarize(accumulator, reweighting))) {
    return giveUp(
      `The run ended short of its target error, since more samples show no sign of making it reliable. ${advice}`,
    );
  }
  if (work * shortfall < PATIENCE.target) return next;
  return giveUp(
    `The target error would take about ${Math.round((work * shortfall) / 3600)} core-hours, so the run ended. ${advice}`,
  );
}
