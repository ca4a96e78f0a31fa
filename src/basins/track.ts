import { narrowestWidth } from '../hmc/mixture';
import type { Random } from '../hmc/random';
import { Frame } from '../linear/frame';
import type { Basin } from './catalogue';
import { descend } from './descend';
import type { Found, Minima } from './minima';
import { INFLUENCE, SCOUTS } from './policy';
import type { Terrain } from './terrain';

/** Follows basins, the most influential first, from a contour nearby to this one. It gives those that it could not. */
export function track(terrain: Terrain, minima: Minima, basins: readonly Basin[], random: Random): Basin[] {
  if (basins.length === 0) return [];
  const { count, firstStep, merging } = SCOUTS.trackers;
  const parties = basins.map(({ centre, precision, influence }) => {
    const [frame, width] = [new Frame(centre, precision), narrowestWidth(precision, terrain.ground.mass.matrix)];
    return Array.from({ length: influence < INFLUENCE.counts ? 1 : count }, (_, k) => ({
      start: frame.at(centre.map(() => (k / count) * random.normal())),
      firstStep: firstStep * width,
    }));
  });
  // One that is still falling at the end of its steps is in a narrow valley, and the fit of the shape takes it on.
  const arrivals = descend(terrain, parties.flat()).map((arrival) =>
    arrival.ending === 'falling' ? { ...arrival, ending: 'settled' as const } : arrival,
  );
  const reached = basins.map((basin, k) =>
    arrivals.splice(0, parties[k].length).flatMap((arrival) => minima.add(arrival, basin) ?? []),
  );
  const rises = terrain.slopes(basins.map(({ centre }) => centre)).map(({ value }, k) => value - basins[k].value);
  const usualRise = Math.min(...rises);

  return basins.filter((basin, k) => {
    const isOwn = ({ kind, earlier }: Found): boolean => kind === 'basin' && earlier === basin;
    // A basin may level out and drain into another. But scouts that fall off a wall, where it was, say nothing of it,
    // and one that has become an artefact has not levelled out.
    const kinds = new Set(reached[k].map(({ kind }) => kind));
    const hasMerged =
      rises[k] < usualRise + merging && (kinds.has('basin') || kinds.has('dimple')) && !kinds.has('artefact');
    return !reached[k].some(isOwn) && !hasMerged;
  });
}
