// A broken symmetry makes a ring of minima, which is one basin. With few variables each part of it may as well have an
// ellipsoid, and jumps then go round. With many, the parts could never all be listed, and no jump would be accepted.
import { toWhite } from '../linear/factor';
import { leastBy, norm } from '../stats/descriptive';
import { type Arrival, descend } from './descend';
import { MINIMA, SCOUTS, SHAPE } from './policy';
import type { Minimum } from './shape';
import type { Terrain } from './terrain';

/** Whether the straight way between two points stays about as low as `value`. */
export function isLevel(terrain: Terrain, from: Float64Array, to: Float64Array, value: number): boolean {
  const { barrier, points } = MINIMA.valley;
  // Steps that halve look closely at the other end, which may be a narrow basin, and irrational ones miss a lattice.
  const shares = Array.from({ length: points }, (_, k) => (k % 2 ? 1 - Math.E ** -k : ((k + 1) * Math.SQRT1_2) % 1));
  return Math.max(...terrain.levelsBetween(from, to, shares)) < value + barrier;
}

export class Valleys<Known extends Minimum> {
  /** Further points on the floor of each. */
  private readonly floors = new Map<Known, Float64Array[]>();

  constructor(private readonly terrain: Terrain) {}

  /** The known minimum to which a level way leads from this one, if there is one. */
  homeOf({ centre, value }: Minimum, known: readonly Known[]): Known | undefined {
    if (this.terrain.size <= SHAPE.denseUpTo) return undefined;
    const places = known
      .filter((found) => Math.abs(found.value - value) < MINIMA.valley.barrier)
      .flatMap((found) =>
        [found.centre, ...(this.floors.get(found) ?? [])].map((point) => ({ found, point: this.near(centre, point) })),
      );
    if (places.length === 0) return undefined;
    const { found, point } = leastBy(places, (place) => this.distance(centre, place.point));
    const way = this.wayBetween(centre, point, value);
    if (way) this.floors.set(found, [...(this.floors.get(found) ?? []), ...way]);
    return way && found;
  }

  /** Points of a level way between two minima. Wherever the straight line rises, its middle descends to the floor. */
  private wayBetween(from: Float64Array, to: Float64Array, value: number): Float64Array[] | undefined {
    const { barrier, halvings, shorter } = MINIMA.valley;
    const floor: Float64Array[] = [];
    let pieces = [[from, to]];
    for (let round = 0; ; round++) {
      pieces = pieces.filter(([a, b]) => !isLevel(this.terrain, a, b, value));
      if (pieces.length === 0) return round > 0 ? [from, ...floor] : [];
      if (round === halvings) return undefined;
      const scouts = pieces.map(([a, b]) => ({ start: a.map((x, i) => (x + b[i]) / 2), firstStep: SCOUTS.firstStep }));
      const middles = descend(this.terrain, scouts);
      const liesBetween = ({ point, value: level }: Arrival, k: number): boolean =>
        Math.abs(level - value) < barrier &&
        pieces[k].every((end) => this.distance(end, point) < shorter * this.distance(pieces[k][0], pieces[k][1]));
      if (!middles.every(liesBetween)) return undefined;
      floor.push(...middles.map(({ point }) => point));
      pieces = pieces.flatMap((ends, k) => ends.map((end) => [end, middles[k].point]));
    }
  }

  /** The point, with each angle on the turn that is nearest to `centre`. */
  private near(centre: Float64Array, point: Float64Array): Float64Array {
    const { periods } = this.terrain.ground;
    if (!periods) return point;
    return point.map((x, i) => (periods[i] ? x - periods[i] * Math.round((x - centre[i]) / periods[i]) : x));
  }

  private distance(a: Float64Array, b: Float64Array): number {
    const offset = a.map((x, i) => x - b[i]);
    return norm(toWhite(this.terrain.ground.mass.matrix, offset));
  }
}
