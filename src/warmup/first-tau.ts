// A flow's first τ is chosen from the action near the origin, and the one wide search for basins is made there. Far
// away the flow may be so much faster that it has already torn a thimble off the contour, which no later search finds.
import type { Catalogue } from '../basins/catalogue';
import { INFLUENCE } from '../basins/policy';
import { searchBasins } from '../basins/search';
import { Random } from '../hmc/random';
import { landmarksOf, terrainOf } from './chart';
import { crossingsAhead, mayYieldToSteps } from './crossings';
import { CHART, rounded, SEARCH } from './policy';
import type { Task } from './task';
import type { Walkers } from './walkers';

/** A flow time at which to begin instead of the walkers', if theirs is too long. */
export function earlierStart(task: Task, walkers: Walkers): number | undefined {
  // These were found on the start contour, and have been followed from there.
  if (task.unflowedBasins) return undefined;
  const crossings = walkers.crossings ?? crossingsAhead(task, walkers);
  const clear = mayYieldToSteps(crossings) ? SEARCH.clearing.share * crossings[0].tau : Infinity;
  const tau = Math.min(clear, lastWithAllBasins(task, walkers));
  return tau < Infinity ? rounded(tau) : undefined;
}

/** Scouts alone climb to the walkers' τ from far below, searching as they go. Infinite, if they lose no basin. */
function lastWithAllBasins(task: Task, walkers: Walkers): number {
  const { upTo, strides, factor, work } = CHART.lookBack;
  if (task.problem.size > upTo || !walkers.catalogue?.isComplete) return Infinity;
  const random = Random.fromLabels('look back', task.seed);
  let earlier: Catalogue | undefined;
  for (let stride = strides; stride >= 0; stride--) {
    const terrain = terrainOf(task, walkers, walkers.sampler.tau[0] / factor ** stride);
    const { catalogue } = searchBasins(terrain, { earlier, points: landmarksOf(walkers), work, random });
    if (earlier && catalogue.lostInfluence >= INFLUENCE.weighty) return earlier.tau;
    earlier = catalogue.isComplete ? catalogue : undefined;
  }
  return Infinity;
}
