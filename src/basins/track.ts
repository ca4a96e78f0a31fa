import { narrowestWidth } from '../hmc/mixture';
import type { Random } from '../hmc/random';
import { Frame } from '../linear/frame';
import { leastBy } from '../stats/descriptive';
import type { Basin, Catalogue } from './catalogue';
import { descend } from './descend';
import type { Found, Minima } from './minima';
import { opensIntoBasin } from './opening';
import { INFLUENCE, SCOUTS } from './policy';
import { climbAt } from './rate';
import type { Terrain } from './terrain';

/** A basin on the earlier contour, and on this one. */
export interface Followed {
  before: Basin;
  after: Found;
}

/** Those that are in neither list have merged with others. */
export interface Tracks {
  followed: Followed[];
  lost: Basin[];
}

/** Follows basins, the most influential first, from a contour nearby to this one. */
export function track(terrain: Terrain, minima: Minima, { basins, tau }: Catalogue, random: Random): Tracks {
  const { count, unexplainedRise, merging } = SCOUTS.trackers;
  const parties = basins.map((basin) => {
    const { centre, precision, influence } = basin;
    const [frame, firstStep] = [new Frame(centre, precision), firstStepFrom(terrain, basin)];
    return Array.from({ length: influence < INFLUENCE.counts ? 1 : count }, (_, k) => ({
      start: frame.at(centre.map(() => (k / count) * random.normal())),
      firstStep,
    }));
  });
  // One that is still falling at the end of its steps is in a narrow valley, and the fit of the shape takes it on.
  const arrivals = descend(terrain, parties.flat()).map((arrival) =>
    arrival.ending === 'falling' ? { ...arrival, ending: 'settled' as const } : arrival,
  );
  const reached = basins.map((basin, k) =>
    arrivals.splice(0, parties[k].length).flatMap((arrival) => minima.add(arrival, basin) ?? []),
  );
  const levels = terrain.slopes(basins.map(({ centre }) => centre)).map(({ value }) => value);
  const rises = levels.map((level, k) => level - basins[k].value);
  // On the way back to a shorter flow the ripples fall far, which is no measure for the rest.
  const usualRise = Math.max(0, Math.min(...rises));
  const expected = expectedRises(terrain, basins, tau);

  // Scouts from a basin that has gone fall into another, which must not pass for it.
  const ownerOf = (found: Found): Basin =>
    leastBy(
      basins.filter((_, k) => reached[k].includes(found)),
      (basin) => squaredWidthsFrom(terrain, basin, found.centre),
    );

  const followed: Followed[] = [];
  const lost = basins.filter((basin, k) => {
    // A minimum far above the floor that is expected is another one, or a fold of the Euler steps.
    const ceiling = basin.value + usualRise + 2 * expected[k] + unexplainedRise;
    const own = reached[k].filter(
      (found) => found.kind === 'basin' && ownerOf(found) === basin && !(found.value > ceiling),
    );
    if (own.length > 0) {
      followed.push({ before: basin, after: leastBy(own, ({ value }) => value) });
      return false;
    }
    // A basin may level out and drain into another. But scouts that fall off a wall, where it was, say nothing of it,
    // and one that has become an artefact has not levelled out.
    const kinds = new Set(reached[k].map(({ kind }) => kind));
    const isLevel = rises[k] < usualRise + expected[k] + merging;
    const hasDrained = isLevel && (kinds.has('basin') || kinds.has('dimple')) && !kinds.has('artefact');
    return !(hasDrained && opensIntoBasin(terrain, minima, parties[k][0], levels[k]));
  });
  return { followed, lost };
}

/** Of a scout that follows this basin. */
export function firstStepFrom({ ground }: Terrain, { precision }: Basin): number {
  return SCOUTS.trackers.firstStep * narrowestWidth(precision, ground.mass.matrix);
}

/** The squared distance of x from a basin's centre, in that basin's widths. */
export function squaredWidthsFrom({ ground }: Terrain, { centre, precision }: Basin, x: Float64Array): number {
  return new Frame(centre, precision, ground.periods).whiten(x, new Float64Array(x.length));
}

/** A floor rises ever more slowly, towards its saddle. These are its rises since `tau`, had it kept its mean pace. */
function expectedRises(terrain: Terrain, basins: readonly Basin[], tau: number): number[] {
  const { action, contour, tau: now } = terrain.ground;
  const unflowed = terrain.at(0, Math.min(1, contour.flowSteps));
  return unflowed.slopes(basins.map(({ centre }) => centre)).map(({ value }, k) => {
    const { centre, value: floor } = basins[k];
    const pace = tau > 0 ? (floor - value) / tau : climbAt(action, unflowed.flowed(centre), contour.preconditioner);
    return Math.max(0, pace) * Math.max(0, now - tau);
  });
}
