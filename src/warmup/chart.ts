// What the search for basins says of the walkers' contour.
import { type Catalogue, countingBasins, mixtureOf } from '../basins/catalogue';
import { INFLUENCE } from '../basins/policy';
import { type Home, searchBasins } from '../basins/search';
import { Terrain } from '../basins/terrain';
import { Random } from '../hmc/random';
import { CHART, countFor } from './policy';
import { resettle } from './resettle';
import type { Task } from './task';
import type { Walkers } from './walkers';

export function terrainOf(
  { action, problem, aboutToWork }: Task,
  { compiled, sampler }: Walkers,
  tau = sampler.tau[0],
): Terrain {
  return new Terrain({
    compiled,
    action,
    contour: sampler,
    tau,
    mass: sampler.mass,
    periods: problem.periods,
    aboutToWork,
  });
}

/**
 * For walkers at a fixed τ. The first search is wide, and later ones mainly follow what it found. It gives the walkers
 * their catalogue and their mixture, and moves those that are not where the weight is.
 */
export function chart(task: Task, walkers: Walkers, following = CHART.work.following): void {
  const { catalogue: earlier = task.unflowedBasins, sampler } = walkers;
  // Those that are too many to list on the start contour stay so. Those of an oscillation die out as the flow goes on.
  const isTooSoon =
    earlier && !earlier.isComplete && (earlier.tau === 0 || sampler.tau[0] < CHART.retryAfter * earlier.tau);
  if (earlier && (isTooSoon || task.keepsCatalogue)) {
    walkers.catalogue = earlier;
    return;
  }
  const terrain = terrainOf(task, walkers);
  const random = Random.fromLabels('scouts', task.seed, sampler.tau[0], sampler.flowSteps, earlier?.scouts ?? 0);
  const points = walkers.points();
  const given = [
    ...(task.choices.startingPoints ?? []).map((x) => Float64Array.from(x)),
    ...(earlier && sampler.tau[0] > 0 ? [] : (task.landmarks ?? [])),
  ];
  const descending = walkers.catalogue ? points.slice(-countFor(CHART.descending, task.problem.size)) : points;
  const work = earlier?.isComplete ? following : CHART.work.first;
  const { catalogue, homes: reached } = searchBasins(terrain, {
    earlier,
    points: [...given, ...descending],
    work,
    random,
  });
  // Those that did not descend are placed afresh if they were under a mixture, or if most of the others must be.
  const areAstray = 2 * reached.filter((home) => home === 'weightless').length > reached.length;
  const unknown = sampler.mixture || areAstray ? 'weightless' : 'uncharted';
  const homes = points.map((_, walker): Home =>
    walker < points.length - descending.length ? unknown : (reached.at(walker - points.length) as Home),
  );
  const mixture = mixtureOf(catalogue, task.problem.periods, task.isPassing ? CHART.inPassing : undefined);
  walkers.catalogue = catalogue;
  walkers.hasGrownMixture = false;
  walkers.set({ mixture });
  resettle(terrain, walkers, homes, random);
}

/** Whether a walker at each of these points can go: it is in the basin of `typical`, or in one of no weight beside it. */
export function areDispensable(terrain: Terrain, typical: Float64Array, points: Float64Array[]): boolean[] {
  const random = Random.fromLabels('dispensable');
  const [usual, ...homes] = searchBasins(terrain, { points: [typical, ...points], work: 0, random }).homes;
  return homes.map((home) => typeof home === 'string' || home === usual);
}

export function landmarksOf({ catalogue }: Walkers): Float64Array[] {
  return catalogue ? countingBasins(catalogue).map(({ centre }) => centre) : [];
}

/** Whether Re S is level without end in some direction, as that of an integral which only oscillates is. */
export function isUnconfined(task: Task, walkers: Walkers): boolean {
  const search = {
    points: walkers.points().slice(0, countFor(CHART.descending, task.problem.size)),
    work: 0,
    random: Random.fromLabels('unconfined'),
  };
  return searchBasins(terrainOf(task, walkers), search).isFlat;
}

/** Whether the flow has lost a basin of weight on the way from some walkers' contour to that of others. */
export function losesBasin({ catalogue: before }: Walkers, { catalogue: after }: Walkers): boolean {
  return (after?.lostInfluence ?? 0) - (before?.lostInfluence ?? 0) >= INFLUENCE.weighty / 2;
}

/** That of the lowest source, where chains pass between basins, with the losses of all. */
export function catalogueAcross(sources: readonly Walkers[], { catalogue }: Walkers): Catalogue | undefined {
  const lostInfluence = Math.max(...sources.map((source) => source.catalogue?.lostInfluence ?? 0));
  return catalogue && { ...catalogue, lostInfluence };
}
