import { type Basin, type Catalogue, countingBasins } from '../basins/catalogue';
import type { Home } from '../basins/search';
import type { Terrain } from '../basins/terrain';
import type { Component } from '../hmc/mixture';
import type { Random } from '../hmc/random';
import { Frame } from '../linear/frame';
import { CHART } from './policy';
import type { Walkers } from './walkers';

type Place = Pick<Basin, 'centre' | 'precision'>;

/** Sees to it that each basin that counts has its walkers. `ends` says where the way down from each one leads. */
export function resettle(terrain: Terrain, walkers: Walkers, ends: Home[], random: Random): void {
  const homes = withoutStranded(terrain, walkers, ends);
  const { mixture, mass } = walkers.sampler;
  const basins = countingBasins(walkers.catalogue as Catalogue);
  const places = mixture ? byShares(mixture.components, homes) : fillingGaps(basins, homes);
  const wanted = places.filter((place) => place !== undefined);
  if (wanted.length === 0) return;
  const draws = drawIn(terrain, wanted, random);
  const points = walkers.points().map((x, walker) => (places[walker] ? (draws.shift() as Float64Array) : x));
  if (mixture || 2 * wanted.length > places.length) followLeader(walkers, mixture?.components[0] ?? basins[0], points);
  else walkers.setMass(mass, points);
}

/** One that is far up its basin's wall is where no weight is, and trajectories would take very long to bring it down. */
function withoutStranded(terrain: Terrain, walkers: Walkers, homes: Home[]): Home[] {
  const slopes = terrain.slopes(walkers.points());
  const isStranded = (home: Home, walker: number): boolean =>
    typeof home !== 'string' && slopes[walker].value - home.value > CHART.strandedHeight * terrain.size;
  return homes.map((home, walker) => (isStranded(home, walker) ? 'weightless' : home));
}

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
    const isLow = open.map((k, draw) => slopes[draw].value <= (ceilings.get(places[k]) as number));
    open.forEach((k, draw) => (points[k] = isLow[draw] ? draws[draw] : points[k]));
    open = open.filter((_, draw) => !isLow[draw]);
  }
  return points;
}
