import type { Crossing } from '../diagnose/singularities';
import { moveSafelyTo } from './anneal';
import type { Budget } from './budget';
import { losesBasin } from './chart';
import { crossingsOf, mayYieldToSteps } from './crossings';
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
 * Trials of one flow, in the order of τ, whose best passes no singularity. Where it does, more Euler steps are tried,
 * and then a flow that stops short. If even that passes one, the trials stay as they are, and the verdict will name it.
 */
export async function keepClear(
  task: Task,
  all: Trial[],
  { rate, work, costToBeat = Infinity }: Ascent,
  budget: Budget,
): Promise<{ trials: Trial[]; obstacle?: Crossing }> {
  const tryAt = async ({ walkers }: Trial, tau: number, steps: number): Promise<Trial[]> => {
    const moved = await moveSafelyTo(task, { walkers, rate }, { tau, steps }, budget);
    return moved && !losesBasin(walkers, moved) ? [await runTrial(moved, work, budget)] : [];
  };
  let [trials, refinements] = [all, 0];
  let obstacle: Crossing | undefined;
  for (let attempt = 0; attempt < SEARCH.clearing.attempts; attempt++) {
    const best = bestTrial(trials);
    const crossings = costOf(best) > costToBeat ? [] : crossingsOf(task, best.walkers);
    if (crossings.length === 0) return { trials, obstacle };
    if (crossings[0].tau === 0) break;

    const { flowSteps } = best.walkers.sampler;
    const mayRefine =
      mayYieldToSteps(crossings) && task.choices.flowSteps === undefined && refinements++ < SEARCH.clearing.refinements;
    const finer = mayRefine ? await tryAt(best, best.tau, SEARCH.refinement * flowSteps) : [];
    if (finer.length > 0) {
      trials = [...trials.filter(({ tau }) => tau < crossings[0].tau && tau < best.tau), ...finer];
      continue;
    }
    [obstacle] = crossings;
    const limit = rounded(SEARCH.clearing.share * Math.min(obstacle.tau, best.tau));
    const lower = trials.filter(({ tau }) => tau < limit);
    const from = lower.at(-1) ?? trials[0];
    trials = [...lower, ...(await tryAt(from, limit, from.walkers.sampler.flowSteps))];
    if (trials.length === 0) break;
  }
  return { trials: all };
}
