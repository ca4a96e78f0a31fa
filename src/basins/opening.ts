// Whether a basin that has gone is open to one that is left. A scout's long steps pass walls that stop chains, so its
// arrival proves nothing: the whole way must be low.
import { descend, type Scout } from './descend';
import type { Minima } from './minima';
import { SCOUTS } from './policy';
import type { Terrain } from './terrain';

const { nearest, points, wall } = SCOUTS.trackers.opening;

/** Of the way, at which to look for a wall. They are dense near its start, which may be a narrow place. */
const SHARES = Array.from({ length: points }, (_, k) => (k / points) ** 2);

/**
 * Whether chains can come from a basin to a scout's start, where the potential is `level`: in a straight line or, as
 * valleys bend, along its trail.
 */
export function opensIntoBasin(terrain: Terrain, minima: Minima, scout: Scout, level: number): boolean {
  if (opensStraight(terrain, minima, scout.start)) return true;
  const trail = [scout.start];
  const [{ point: end }] = descend(terrain, [{ ...scout, trail }]);
  const isLow = (to: Float64Array, leg: number): boolean =>
    Math.max(...terrain.levelsBetween(trail[leg], to, SHARES)) < level + wall;
  return trail.slice(1).every(isLow) && opensStraight(terrain, minima, end);
}

/** To one of the nearest basins. */
function opensStraight(terrain: Terrain, { basins }: Minima, x: Float64Array): boolean {
  const white = new Float64Array(x.length);
  const ways = basins.map((basin) => ({ ...basin, distance: basin.frame.whiten(x, white) }));
  ways.sort((a, b) => a.distance - b.distance);
  return ways.slice(0, nearest).some(({ frame, centre, value }) => {
    const levels = terrain.levelsBetween(frame.nearestImage(x), centre, SHARES);
    return Math.max(...levels) < Math.max(value, levels[0]) + wall;
  });
}
