// Finding the basins of the walkers' contour, and seeing to it that each one that counts has its walkers.
import { type Basin, type Catalogue, countingBasins, mixtureOf } from '../basins/catalogue';
import { type Home, searchBasins } from '../basins/search';
import { INFLUENCE } from '../basins/policy';
import { Terrain } from '../basins/terrain';
import { Random } from '../hmc/random';
import type { Component } from '../hmc/mixture';
import { Frame } from '../linear/frame';
import { CHART } from './policy';
import type { Task } from './task';
import type { Walkers } from './walkers';

export function terrainOf({ action, problem }: Task, { compiled, sampler }: Walkers, tau = sampler.tau[0]): Terrain {
  return new Terrain({ compiled, action, contour: sampler, tau, mass: sampler.mass, period: problem.period });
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
  const descending = sampler.mixture ? points.slice(-CHART.descending) : points;
  const work = earlier?.isComplete ? following : CHART.work.first;
  const { catalogue, homes: reached } = searchBasins(terrain, {
    earlier,
    points: [...given, ...descending],
    work,
    random,
  });
  const homes = points.map((_, walker): Home =>
    walker < points.length - descending.length ? 'weightless' : (reached.at(walker - points.length) as Home),
  );
  const mixture = mixtureOf(catalogue, task.problem.period, task.isPassing ? CHART.inPassing : undefined);
  walkers.catalogue = catalogue;
  walkers.hasGrownMixture = false;
  walkers.set({ mixture });

  const basins = countingBasins(catalogue);
  const places = mixture ? byShares(mixture.components, homes) : fillingGaps(basins, homes);
  const draws = drawIn(
    terrain,
    places.filter((place) => place !== undefined),
    random,
  );
  const moved = places.map((place, walker) => (place ? (draws.shift() as Float64Array) : points[walker]));
  const isUprooted = mixture || 2 * places.filter(Boolean).length > places.length;
  if (isUprooted) followLeader(walkers, mixture?.components[0] ?? basins[0], moved);
  else if (places.some(Boolean)) walkers.setMass(sampler.mass, moved);
}

type Place = Pick<Basin, 'centre' | 'precision'>;

/** Takes the mass from the basin or component that counts most. Steps elsewhere are in proportion to those there. */
export function followLeader(walkers: Walkers, { centre, precision }: Place, points?: Float64Array[]): void {
  walkers.setMass({ matrix: precision, centre }, points);
  walkers.set(CHART.dynamics);
}

/** Every component gets a walker, and the rest go by the shares. Some of those on uncharted ground stay, to test it. */
function byShares(components: Component[], homes: Home[]): (Place | undefined)[] {
  let next = 0;
  return homes.map((home, walker) => {
    if (home === 'uncharted' && walker % 2) return undefined;
    if (next < components.length) return components[next++];
    let rest = (next++ * CHART.goldenRatio) % 1;
    return components.find(({ share }) => (rest -= share) < 0) ?? components[0];
  });
}

/** Without jumps, the test of mixing must see every basin. Walkers that are where no weight is go first. */
function fillingGaps(basins: Basin[], homes: Home[]): (Place | undefined)[] {
  const empty = basins.filter((basin) => !homes.includes(basin));
  const wanting = empty.length > 0 ? empty : basins;
  let next = 0;
  return homes.map((home, walker) => {
    const isSpare = empty.length > 0 && walker % CHART.spareEvery === 0;
    return home === 'weightless' || isSpare ? wanting[next++ % wanting.length] : undefined;
  });
}

/** Draws from the basins' Gaussians, each brought nearer to its centre for as long as it lies on a wall. */
function drawIn(terrain: Terrain, places: Place[], random: Random): Float64Array[] {
  const frames = new Map([...new Set(places)].map((place) => [place, new Frame(place.centre, place.precision)]));
  const floors = terrain.slopes([...frames.keys()].map(({ centre }) => centre));
  const ceilings = new Map(
    [...frames.keys()].map((place, k) => [place, floors[k].value + terrain.size + CHART.draw.height]),
  );
  const points = places.map(({ centre }) => centre);
  let open = [...places.keys()];
  for (const scale of CHART.draw.scales) {
    const draws = open.map((k) => (frames.get(places[k]) as Frame).at(points[k].map(() => scale * random.normal())));
    const slopes = terrain.slopes(draws);
    open = open.filter(
      (k, draw) => !(slopes[draw].value <= (ceilings.get(places[k]) as number) && (points[k] = draws[draw])),
    );
  }
  return points;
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
    points: walkers.points().slice(0, CHART.descending),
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
