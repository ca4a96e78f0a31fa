import { workOf } from '../sampler/work';
import { clamp, leastBy } from '../stats/descriptive';
import type { Budget } from './budget';
import { walkersMix } from './mixing-test';
import { costOf, type Pilot, runPilot } from './pilot-run';
import { PILOT, SEARCH } from './policy';
import type { Walkers } from './walkers';

/** Walkers in equilibrium at one fixed τ, and how well it serves. */
export interface Trial {
  walkers: Walkers;
  tau: number;
  /** By a quick test, which steers the search and is no evidence. */
  mixes: boolean;
  pilot: Pilot;
}

/** `work` is about the most for the pilot run. */
export async function runTrial(walkers: Walkers, work: number, budget: Budget): Promise<Trial> {
  const { trialSamples: samples, faint } = PILOT;
  const { trajectory, measurement } = workOf(walkers.compiled, walkers.sampler);
  walkers.set({ measureEvery: clamp(Math.round(Math.sqrt(measurement / trajectory)), 1, PILOT.mostThinning) });
  const mixes = await walkersMix(walkers);
  const leastSamples = clamp(samples.work / Math.max(measurement, trajectory), samples.least, samples.most);
  let pilot = await runPilot(walkers, Math.min(work, PILOT.trialWork), leastSamples);
  // A phase that shows clearly needs no more.
  for (
    let longer = PILOT.growth * pilot.segment.work;
    !isClear(pilot) && longer < (PILOT.growth * work) / 2;
    longer *= PILOT.growth
  ) {
    pilot = await runPilot(walkers, Math.min(work, longer), 0);
  }
  const { averagePhase, averagePhaseError } = pilot.estimates;
  const isFaint = averagePhase > faint.from * averagePhaseError && averagePhase < faint.to * averagePhaseError;
  if (isFaint && pilot.segment.work < faint.ifUnder * work) {
    pilot = (await budget.optional(() => runPilot(walkers, faint.factor * work, 0))) ?? pilot;
  }
  return { walkers, tau: walkers.sampler.tau[0], mixes, pilot };
}

/** Lengthens the trial's pilot run until the average phase shows, or its work is at the limit. */
export async function resolvePhase(trial: Trial, limit: number, budget: Budget): Promise<void> {
  while (costOf(trial) === Infinity && trial.pilot.segment.work < limit / 2) {
    const { work } = trial.pilot.segment;
    const longer = Math.min(limit, PILOT.growth * work);
    trial.pilot = (await budget.optional(() => runPilot(trial.walkers, longer, 0))) ?? trial.pilot;
    if (trial.pilot.segment.work <= work) break;
  }
}

function isClear({ estimates: { averagePhase, averagePhaseError } }: Pilot): boolean {
  return averagePhase > PILOT.clear * averagePhaseError;
}

/** Whether the second is cheaper than the first by more than the noise of their pilot runs. */
export function gains(lower: Trial, upper: Trial): boolean {
  return costOf(upper) < SEARCH.gain * costOf(lower);
}

/** Of trials whose phase is lost in noise, the one with most signal is the best guess. */
export function bestTrial(trials: Trial[]): Trial {
  const cheapest = leastBy(trials, costOf);
  if (costOf(cheapest) < Infinity) return cheapest;
  return leastBy(trials, ({ pilot: { estimates } }) => estimates.averagePhaseError - estimates.averagePhase || 0);
}
