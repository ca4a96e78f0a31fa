import { Frame } from '../linear/frame';
import { wrap } from '../periods';
import { solveWork } from '../sampler/work';
import type { Basin } from './catalogue';
import type { Arrival } from './descend';
import { MINIMA, SHAPE } from './policy';
import { fitShape, type Minimum, type Shapeless } from './shape';
import type { Terrain } from './terrain';
import { isLevel, Valleys } from './valleys';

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
  private readonly valleys: Valleys<Found>;

  constructor(private readonly terrain: Terrain) {
    this.valleys = new Valleys(terrain);
    this.white = new Float64Array(terrain.size);
  }

  get basins(): Found[] {
    return this.list.filter(({ kind }) => kind === 'basin');
  }

  /** The minimum that a scout has reached, if it has reached one. */
  add({ ending, point, value }: Arrival, earlier?: Basin): Found | undefined {
    if (ending !== 'settled') return undefined;
    const { terrain } = this;
    const { mass, periods, tau } = terrain.ground;
    const centre = periods ? point.map((x, i) => wrap(x, periods[i])) : point;
    const known = this.twinOf({ centre, value }) ?? this.valleys.homeOf({ centre, value }, this.basins);
    this.isFull ||= !known && this.list.length === MINIMA.most;
    if (known || this.isFull) return known;
    const kind = tau > 0 && terrain.highestOnTheWay(centre) > value + MINIMA.overshoot.height ? 'artefact' : 'basin';
    const found: Found = {
      centre,
      value,
      kind,
      frame: new Frame(centre, mass.matrix, periods),
      isFitted: false,
      doubt: 0,
      earlier,
    };
    if (kind === 'basin' && terrain.size <= SHAPE.eagerUpTo) this.fit(found);
    this.list.push(found);
    return found;
  }

  fit(found: Found): void {
    const { periods } = this.terrain.ground;
    const shape = fitShape(this.terrain, found, (found.earlier ?? found.frame).precision);
    if (typeof shape === 'string') found.kind = shape;
    else {
      const { centre, value, precision, doubt } = shape;
      const twin = value < found.value ? this.twinOf(shape, found) : undefined;
      Object.assign(found, { centre, value, doubt, frame: new Frame(centre, precision, periods), isFitted: true });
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

  /** Along a flat direction, such as that of a symmetry, every scout settles somewhere else. */
  private isJoined({ frame, centre, value }: Found, other: Minimum): boolean {
    return isLevel(this.terrain, centre, frame.nearestImage(other.centre), Math.max(value, other.value));
  }
}
