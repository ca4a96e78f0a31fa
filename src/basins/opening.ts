// Whether a basin that has gone is open to one that is left. A scout's long steps pass walls that stop chains, so its
// arrival proves nothing: the whole way must be low.
import { descend, type Scout } from './descend';
import type { Minima } from './minima';
import { SCOUTS } from './policy';
import type { Terrain } from './terrain';

/** Whether chains can come to a scout's start from a basin: in a straight line or, as valleys bend, along its trail. */
export function opensIntoBasin(terrain: Terrain, minima: Minima, scout: Scout): boolean {
  if (opensStraight(terrain, minima, scout.start)) return true;
  const trail: Float64Array[] = [];
  const [{ point: end }] = descend(terrain, [{ ...scout, trail }]);
  const ceiling = terrain.slopes([scout.start])[0].value + SCOUTS.trackers.opening.wall;
  const isLow = (to: Float64Array, leg: number): boolean => {
    const from = leg === 0 ? scout.start : trail[leg - 1];
    const line = shares().map((share) => from.map((x, i) => x + share * (to[i] - x)));
    return terrain.slopes(line).every(({ value }) => value < ceiling);
  };
  return trail.length > 0 && trail.every(isLow) && opensStraight(terrain, minima, end);
}

/** Of the way, at which to look for a wall. They are dense near its start, which may be a narrow place. */
function shares(): number[] {
  const { points } = SCOUTS.trackers.opening;
  return Array.from({ length: points }, (_, k) => (k / points) ** 2);
}

/** To one of the nearest basins. */
function opensStraight(terrain: Terrain, { basins }: Minima, x: Float64Array): boolean {
  const { nearest, wall } = SCOUTS.trackers.opening;
  const ways = basins.map(({ frame, value }) => {
    const white = new Float64Array(x.length);
    return { frame, value, white, distance: frame.whiten(x, white) };
  });
  ways.sort((a, b) => a.distance - b.distance);
  return ways.slice(0, nearest).some(({ frame, value, white }) => {
    const line = shares().map((share) => frame.at(white.map((y) => y * (1 - share))));
    const levels = terrain.slopes(line).map((slope) => slope.value);
    return levels.every((level) => level < Math.max(value, levels[0]) + wall);
  });
}
