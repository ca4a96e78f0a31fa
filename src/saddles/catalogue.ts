import { wrap } from '../periods';
import { ascend, shortOfSingularity } from './ascent';
import { connect } from './connection';
import { descend, type Shot } from './descent';
import type { Landscape, Point } from './landscape';
import { hasFlatDirection, isSummit, polish } from './newton';
import { distance, norm, type Vector } from './vectors';

const STAGES = 8;
/** No run flows for longer, in units of the modes' own time. */
const LONGEST_DRAWN = 6;
const SAME_HEIGHT = 0.01;
/** Searches for a saddle's flow line, each from another sample, before the saddle is taken to have none. */
const ATTEMPTS = 3;
/** In white coordinates, and in the action. */
const SAME_POINT = 1e-5;
const SAME_ACTION = 1e-8;

/** A saddle that Newton's method has found. */
export interface Entry {
  point: Point;
  isFlat: boolean;
  /** Where a flow line into it starts. Without one it does not contribute. */
  origin?: Vector;
  attempts: number;
}

/** Takes samples to their saddles, and remembers which saddles contribute. */
export class Catalogue {
  private readonly entries: Entry[] = [];

  constructor(private readonly landscape: Landscape) {}

  /**
   * The contributing saddle on whose thimble a sample lies, if one is found. The flow alone would carry the sample
   * past its saddle, and off along the thimble. So each further stretch of flow, which presses the contour closer to
   * the thimbles, is followed by a descent along that contour. `height` is Re S of the sample as it was drawn.
   */
  follow(x: ArrayLike<number>, height: number): Entry | undefined {
    const { landscape } = this;
    const rise = 4 + landscape.size / 2;
    let origin = landscape.originOf(x);
    // The run's τ may be of another flow, so the sample's own time is found from its height.
    const drawn = ascend(landscape, landscape.start(origin), LONGEST_DRAWN, height - SAME_HEIGHT);
    let [time, level] = [drawn.time, drawn.end.height];
    for (let stage = 1; stage <= STAGES; stage++) {
      const ascent = shortOfSingularity(ascend(landscape, landscape.start(origin), 2 * time + 2, level + rise));
      if (!Number.isFinite(ascent.end.height)) return undefined;
      const shot = descend(landscape, { origin, ascent }, (end) => this.contributorAt(end) !== undefined);
      const entry = this.contributorAt(shot.ascent.end) ?? this.examine(shot, stage === STAGES);
      if (entry) return entry;
      [origin, time, level] = [shot.origin, shot.ascent.time, shot.ascent.end.height];
    }
    return undefined;
  }

  private contributorAt(point: Point): Entry | undefined {
    let [nearest, least]: [Entry | undefined, number] = [undefined, Infinity];
    for (const entry of this.entries) {
      const gap = entry.origin ? norm(this.landscape.displacement(entry.point, point)) : Infinity;
      if (gap < least) [nearest, least] = [entry, gap];
    }
    return nearest && this.isQuadraticBetween(nearest.point, point) ? nearest : undefined;
  }

  /** Whether the saddle's Hessian foretells the velocity at `point`, which leaves no room for a ridge between them. */
  private isQuadraticBetween(saddle: Point, point: Point): boolean {
    const foretold = this.landscape.curvature(saddle, this.landscape.displacement(saddle, point));
    return distance(foretold, point.velocity) <= Math.min(0.25 * norm(point.velocity), 0.5) + SAME_ACTION;
  }

  private examine(shot: Shot, isLastStage: boolean): Entry | undefined {
    const { end } = shot.ascent;
    const saddle = polish(this.landscape, end);
    if (!saddle) return undefined;
    // About a degenerate saddle the action is nowhere quadratic.
    const isClose = this.isQuadraticBetween(saddle, end) || (isLastStage && Math.abs(saddle.height - end.height) < 1);
    if (!isClose) return undefined;

    const entry = this.entryOf(saddle);
    if (!entry.origin && entry.attempts++ < ATTEMPTS) {
      const connection = connect(this.landscape, shot, saddle);
      const reached = connection && polish(this.landscape, connection.end);
      if (reached && this.entryOf(reached) === entry && !isSummit(this.landscape, reached, connection.origin)) {
        Object.assign(entry, { point: reached, origin: connection.origin });
      }
    }
    return entry.origin && entry;
  }

  /** The points of an orbit count as one saddle. */
  private entryOf(point: Point): Entry {
    const { landscape, entries } = this;
    const same = entries.find((entry) => norm(landscape.displacement(entry.point, point)) < SAME_POINT);
    if (same) return same;
    const isFlat = hasFlatDirection(landscape, point);
    const orbit = isFlat && entries.find((entry) => entry.isFlat && haveSameAction(entry.point, point));
    if (orbit) return orbit;
    entries.push({ point, isFlat, attempts: 0 });
    return entries[entries.length - 1];
  }
}

function haveSameAction(a: Point, b: Point): boolean {
  return Math.hypot(a.height - b.height, wrap(a.phase - b.phase, 2 * Math.PI)) < SAME_ACTION * (1 + Math.abs(a.height));
}
