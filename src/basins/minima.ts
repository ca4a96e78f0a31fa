import { toWhite } from '../linear/factor';
import { Frame } from '../linear/frame';
import { solveWork } from '../sampler/work';
import { leastBy, norm } from '../stats/descriptive';
import type { Basin } from './catalogue';
import { type Arrival, descend } from './descend';
import { MINIMA, SCOUTS, SHAPE } from './policy';
import { fitShape, type Minimum, type Shapeless } from './shape';
import type { Terrain } from './terrain';

/** A minimum that scouts have reached. */
export interface Found extends Minimum {
  kind: 'basin' | Shapeless;
  /** Its own once it is fitted, and the mass's until then. */
  frame: Frame;
  isFitted: boolean;
  /** As in `Shape`. */
  doubt: number;
  /** What it was at an earlier flow time. */
  earlier?: Basin;
}

/** The distinct minima among the places where scouts have settled. */
export class Minima {
  readonly list: Found[] = [];
  /** Whether some were turned away. */
  isFull = false;
  private readonly white: Float64Array;
  /** Further points on the floor of a minimum that is a curved valley. */
  private readonly floors = new Map<Found, Float64Array[]>();

  constructor(private readonly terrain: Terrain) {
    this.white = new Float64Array(terrain.size);
  }

  get basins(): Found[] {
    return this.list.filter(({ kind }) => kind === 'basin');
  }

  /** The minimum that a scout has reached, if it has reached one. */
  add({ ending, point, value }: Arrival, earlier?: Basin): Found | undefined {
    if (ending !== 'settled') return undefined;
    const { terrain } = this;
    const { mass, period, tau } = terrain.ground;
    const centre = period ? point.map((angle) => angle - period * Math.round(angle / period)) : point;
    const known = this.twinOf({ centre, value }) ?? this.alongValley({ centre, value });
    this.isFull ||= !known && this.list.length === MINIMA.most;
    if (known || this.isFull) return known;
    const kind = tau > 0 && terrain.highestOnTheWay(centre) > value + MINIMA.overshoot.height ? 'artefact' : 'basin';
    const found: Found = {
      centre,
      value,
      kind,
      frame: new Frame(centre, mass.matrix, period),
      isFitted: false,
      doubt: 0,
      earlier,
    };
    if (kind === 'basin' && terrain.size <= SHAPE.eagerUpTo) this.fit(found);
    this.list.push(found);
    return found;
  }

  fit(found: Found): void {
    const { period } = this.terrain.ground;
    const shape = fitShape(this.terrain, found, (found.earlier ?? found.frame).precision);
    if (typeof shape === 'string') found.kind = shape;
    else {
      const { centre, value, precision, doubt } = shape;
      const twin = value < found.value ? this.twinOf(shape, found) : undefined;
      Object.assign(found, { centre, value, doubt, frame: new Frame(centre, precision, period), isFitted: true });
      if (twin?.kind === 'basin') found.kind = 'dimple';
    }
  }

  private twinOf({ centre, value }: Minimum, itself?: Found): Found | undefined {
    const { same, valley } = MINIMA;
    const near: { found: Found; distance: number }[] = [];
    for (const found of this.list) {
      const gap = Math.abs(found.value - value) - same.rounding * Math.abs(value);
      if (gap > valley.barrier || found === itself) continue;
      const distance = found.frame.whiten(centre, this.white);
      this.terrain.work += solveWork(found.frame.precision);
      if (gap < same.value && distance < 1 && (found.isFitted || found.kind !== 'basin')) return found;
      near.push({ found, distance });
    }
    return near
      .sort((a, b) => a.distance - b.distance)
      .slice(0, valley.nearest)
      .find(({ found }) => this.isJoined(found, { centre, value }))?.found;
  }

  /**
   * A broken symmetry makes a ring of minima, which is one basin. With few variables each part of it may as well have an
   * ellipsoid, and jumps then go round. With many, the parts could never all be listed, and no jump would be accepted.
   */
  private alongValley({ centre, value }: Minimum): Found | undefined {
    if (this.terrain.size <= SHAPE.denseUpTo) return undefined;
    const places = this.basins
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
      pieces = pieces.filter(([a, b]) => !this.isLevel(a, b, value));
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
    const { period } = this.terrain.ground;
    return period ? point.map((angle, i) => angle - period * Math.round((angle - centre[i]) / period)) : point;
  }

  private distance(a: Float64Array, b: Float64Array): number {
    return norm(
      toWhite(
        this.terrain.ground.mass.matrix,
        a.map((x, i) => x - b[i]),
      ),
    );
  }

  /** Along a flat direction, such as that of a symmetry, every scout settles somewhere else. */
  private isJoined({ frame, centre, value }: Found, other: Minimum): boolean {
    return this.isLevel(centre, frame.nearestImage(other.centre), Math.max(value, other.value));
  }

  private isLevel(from: Float64Array, to: Float64Array, value: number): boolean {
    const { barrier, points } = MINIMA.valley;
    // Steps that halve look closely at the other end, which may be a narrow basin, and irrational ones miss a lattice.
    const shares = Array.from({ length: points }, (_, k) => (k % 2 ? 1 - Math.E ** -k : ((k + 1) * Math.SQRT1_2) % 1));
    return Math.max(...this.terrain.levelsBetween(from, to, shares)) < value + barrier;
  }
}
