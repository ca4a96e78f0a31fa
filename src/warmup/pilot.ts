import { workOf } from '../sampler/work';
import { Accumulator, entriesOf, estimate, type Estimates } from '../stats';
import type { Stretch, Walkers } from './walkers';

/** Nominal seconds for the pilot of a rung, for that of a candidate, and at most for resolving the phase at τ = 0. */
export const BUDGET = { rung: 0.007, candidate: 0.04, unflowed: 1.5 };
/** A pilot's estimate of its own error means something only with its average phase this many errors from zero. */
const RESOLVED = 4;

/** A short measured run, and what it says of the sampler. */
export interface Pilot {
  stretch: Stretch;
  estimates: Estimates;
  /** The largest error, squared, that a nominal second would give. Infinite if the phase is lost in noise. */
  cost: number;
}

export function costOf({ pilot }: { pilot: Pilot }): number {
  return pilot.cost;
}

export function judgePilot(walkers: Walkers, stretch: Stretch): Pilot {
  const accumulator = new Accumulator({
    observables: walkers.compiled.observables,
    chains: walkers.count,
    tau: walkers.sampler.tau,
  });
  stretch.rows.forEach((rows, chain) => accumulator.add(chain, rows));
  const estimates = estimate(accumulator);
  const { averagePhase, averagePhaseError, largestError, effectiveSamples } = estimates;
  const variance = largestError > 0 ? largestError ** 2 : 1 / effectiveSamples;
  return { stretch, estimates, cost: averagePhase > RESOLVED * averagePhaseError ? variance * stretch.work : Infinity };
}

/** Measures for about `budget` nominal seconds, and at least `leastSamples` in all. */
export async function runPilot(walkers: Walkers, budget: number, leastSamples: number): Promise<Pilot> {
  const { trajectory, measurement } = workOf(walkers.compiled, walkers.sampler);
  const { measureEvery } = walkers.sampler;
  const affordable = budget / (measureEvery * trajectory + measurement);
  const perWalker = Math.ceil(Math.max(leastSamples, Math.min(affordable, 2 ** 19)) / walkers.count);
  return judgePilot(walkers, await walkers.advance(perWalker * measureEvery, { measure: 'withJacobian' }));
}

/** Cauchy's theorem makes every valid contour give the same answer. */
export function disagree(a: Pilot, b: Pilot): boolean {
  if (a.cost === Infinity || b.cost === Infinity) return false;
  const [first, second] = [a, b].map(({ estimates }) => Object.values(estimates.observables).flatMap(entriesOf));
  return first.some(({ value, error }, k) =>
    [0, 1].some((part) => {
      const allowed = 6 * Math.hypot(error[part], second[k].error[part]) + 1e-9 * Math.hypot(...value);
      return Math.abs(value[part] - second[k].value[part]) > allowed;
    }),
  );
}
