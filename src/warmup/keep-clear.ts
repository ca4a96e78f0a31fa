import type { Crossing } from '../diagnose/singularities';
import { moveSafelyTo } from './anneal';
import type { Budget } from './budget';
import { losesBasin } from './chart';
import { crossingsAhead } from './crossings';
import { costOf } from './pilot-run';
import { rounded, SEARCH } from './policy';
import type { Task } from './task';
import { bestTrial, runTrial, type Trial } from './trial';

/** How the trials were made. */
export interface Ascent {
  rate: number;
  work: number;
  /** That of plain reweighting. A flow that costs more will not be used, whatever it passes. */
  costToBeat?: number;
}

/**
 * Those trials of one flow, in the order of τ, that pass no singularity, and one more that stops just short of it. If
 * even that passes one, the trials stay as they are, and the verdict will name it.
 */
export async function keepClear(
  task: Task,
  all: Trial[],
  { rate, work, costToBeat = Infinity }: Ascent,
  budget: Budget,
): Promise<{ trials: Trial[]; obstacle?: Crossing }> {
  if (costOf(bestTrial(all)) > costToBeat) return { trials: all };
  let trials = all;
  let obstacle: Crossing | undefined;
  for (let attempt = 0; attempt < SEARCH.clearing.attempts && trials.length > 0; attempt++) {
    const highest = trials[trials.length - 1];
    const [crossing] = highest.walkers.crossings ?? crossingsAhead(task, highest.walkers);
    if (!crossing) return { trials, obstacle };
    if (crossing.tau === 0) break;

    obstacle = crossing;
    const limit = rounded(SEARCH.clearing.share * Math.min(crossing.tau, highest.tau));
    const lower = trials.filter(({ tau }) => tau < limit);
    const { walkers } = lower.at(-1) ?? trials[0];
    const moved = await moveSafelyTo(task, { walkers, rate }, { tau: limit, steps: walkers.sampler.flowSteps }, budget);
    trials = moved && !losesBasin(walkers, moved) ? [...lower, await runTrial(moved, work, budget)] : lower;
  }
  return { trials: all };
}
