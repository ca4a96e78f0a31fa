import { workOf } from '../sampler/work';
import { Accumulator, entriesOf, type Estimates } from '../stats';
import { reweight } from '../stats/estimate';
import type { RatioAnalysis } from '../stats/ratio';
import { PILOT, REFINEMENT } from './policy';
import type { Segment, Walkers } from './walkers';

/** A short run with measurements, and what it says of the sampler. */
export interface Pilot {
  segment: Segment;
  estimates: Estimates;
  /** The largest error, squared, that a nominal second would give. Infinite if the phase is lost in noise. */
  cost: number;
  /** The share of Σ|w| that lies just beyond the cut. */
  cutShare: number;
  /** The indices of the heaviest tails, and the largest kurtosis of an observable's fluctuations. */
  tails: { weights: number; observables: number; kurtosis: number };
}

export function costOf({ pilot }: { pilot: Pilot }): number {
  return pilot.cost;
}

/** Whether its walkers sat too often where trajectories diverge, as more than so many `events` show. */
export function trapsWalkers({ segment }: Pilot, events = REFINEMENT.trouble.events): boolean {
  return segment.trapped > Math.max(events, REFINEMENT.trouble.trapped * segment.trajectories);
}

/** Whether it shows signs of weight that the walkers reach too seldom, or not at all. */
export function isTroubled(pilot: Pilot): boolean {
  const [{ trouble }, { tails }] = [REFINEMENT, pilot];
  return (
    trapsWalkers(pilot) ||
    tails.kurtosis > trouble.kurtosis ||
    tails.weights > trouble.weightTail ||
    tails.observables > trouble.observableTail
  );
}

export function describePilot({ estimates, cost }: Pilot): string {
  return cost < Infinity ? `average phase ${estimates.averagePhase.toPrecision(2)}` : 'the phase is lost in noise';
}

export function analysePilot(walkers: Walkers, segment: Segment): Pilot {
  const { compiled, count, sampler } = walkers;
  const accumulator = new Accumulator({ observables: compiled.observables, chains: count, tau: sampler.tau });
  segment.rows.forEach((rows, chain) => accumulator.add(chain, rows));
  const { estimates, entries, logMeanWeight } = reweight(accumulator);
  const { averagePhase, averagePhaseError, largestError, effectiveSamples } = estimates;
  const variance = largestError > 0 ? largestError ** 2 : 1 / effectiveSamples;
  const isResolved = averagePhase > PILOT.resolved * averagePhaseError;
  const kurtosisOf = ({ parts, tauInt }: RatioAnalysis): number =>
    Math.max(...parts.map(({ carriers }, part) => estimates.samples / (2 * tauInt[part] * carriers)));
  const tails = {
    // Chains that linger in a slight cell give a large one, and do no harm.
    kurtosis: sampler.mixture ? 0 : entries.reduce((most, entry) => Math.max(most, kurtosisOf(entry)), 0),
    weights: accumulator.tail.paretoIndex() ?? 0,
    observables: entries.reduce((most, { parts }) => Math.max(most, parts[0].tailIndex, parts[1].tailIndex), 0),
  };
  const cutShare = Math.max(segment.cut, Math.exp(segment.logCutWeight - logMeanWeight) || 0) / segment.trajectories;
  return { segment, estimates, cutShare, tails, cost: isResolved ? variance * segment.work : Infinity };
}

/** Measures for about `work` nominal seconds, and at least `leastSamples` in all. */
export async function runPilot(walkers: Walkers, work: number, leastSamples: number): Promise<Pilot> {
  const { trajectory, measurement } = workOf(walkers.compiled, walkers.sampler);
  const { measureEvery } = walkers.sampler;
  const affordable = work / (measureEvery * trajectory + measurement);
  const perWalker = Math.ceil(Math.max(leastSamples, Math.min(affordable, PILOT.mostSamples)) / walkers.count);
  return analysePilot(walkers, await walkers.advance(perWalker * measureEvery, { measure: 'withJacobian' }));
}

/** Cauchy's theorem makes every valid contour give the same answer. */
export function disagree(a: Pilot, b: Pilot): boolean {
  if (a.cost === Infinity || b.cost === Infinity) return false;
  const { errors, rounding } = PILOT.disagreement;
  const [first, second] = [a, b].map(({ estimates }) => Object.values(estimates.observables).flatMap(entriesOf));
  return first.some(({ value, error }, k) =>
    [0, 1].some((part) => {
      const allowed = errors * Math.hypot(error[part], second[k].error[part]) + rounding * Math.hypot(...value);
      return Math.abs(value[part] - second[k].value[part]) > allowed;
    }),
  );
}
