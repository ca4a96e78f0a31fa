import type { Landscape, Point } from './landscape';
import { distance, norm, plus, type Vector } from './vectors';

/** The relative change of the velocity over half a step. The midpoint rule's error is about its cube. */
const CHANGE = 0.08;
const FIRST_STEP = 0.1;
const MOST_STEPS = 400;

interface Step {
  from: Point;
  middle: Point;
  length: number;
}

/** A stretch of the flow. */
export interface Ascent {
  steps: Step[];
  end: Point;
  time: number;
  /** False if it stopped short of the time that was asked for. */
  isWhole: boolean;
}

/**
 * Follows the flow with adaptive midpoint steps, for `duration` or until Re S has passed `ceiling`. The flow reaches
 * infinity, or a zero of the weight, in a finite time, and the ceiling stops it before that.
 */
export function ascend(landscape: Landscape, start: Vector, duration: number, ceiling: number): Ascent {
  const steps: Step[] = [];
  let [end, time, length] = [landscape.at(start), 0, FIRST_STEP];
  for (let tries = 0; time < duration && end.height <= ceiling && tries < MOST_STEPS; tries++) {
    const isLast = length >= duration - time;
    if (isLast) length = duration - time;
    const middle = landscape.at(plus(end.position, length / 2, end.velocity));
    const change = distance(middle.velocity, end.velocity) / (norm(end.velocity) || 1);
    if (!(change <= 2 * CHANGE)) {
      length /= 3;
      continue;
    }
    steps.push({ from: end, middle, length });
    end = landscape.at(plus(end.position, length, middle.velocity));
    time = isLast ? duration : time + length;
    length *= Math.min(1.5, CHANGE / change);
  }
  return { steps, end, time, isWhole: time >= duration && Number.isFinite(end.height) };
}

/**
 * Drops the last steps if they have shrunk, as they do on the way into a singularity. There the height hangs so
 * finely on the time that the error of the steps would drown its gradient.
 */
export function shortOfSingularity(ascent: Ascent): Ascent {
  const longest = ascent.steps.reduce((most, { length }) => Math.max(most, length), 0);
  const count = 1 + ascent.steps.findLastIndex(({ length }) => length > longest / 5);
  if (ascent.isWhole || count === ascent.steps.length) return ascent;
  const steps = ascent.steps.slice(0, count);
  const time = steps.reduce((sum, { length }) => sum + length, 0);
  return { steps, end: ascent.steps[count].from, time, isWhole: false };
}

/** The gradient of the final height with respect to the starting position, by reverse mode through the steps. */
export function backpropagate(landscape: Landscape, { steps, end }: Ascent): Vector {
  return steps.reduceRight((cotangent, { from, middle, length }) => {
    const atMiddle = landscape.curvature(middle, cotangent);
    return plus(plus(cotangent, length, atMiddle), length ** 2 / 2, landscape.curvature(from, atMiddle));
  }, end.velocity);
}

/** Between steps the path is taken to be straight. */
export function positionAt({ steps, end }: Ascent, time: number): Vector {
  let left = time;
  for (const { from, middle, length } of steps) {
    if (left < length) return plus(from.position, left, middle.velocity);
    left -= length;
  }
  return end.position;
}
