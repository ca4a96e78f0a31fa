import type { Pair } from '../graph/complex';
import type { Landscape, Point } from './landscape';
import { distance, norm, plus, scaled, type Vector } from './vectors';

/** Lengths are in white coordinates, in which a thimble's samples spread over about 1. */
const FIRST_RADIUS = 1e-3;
const LONGEST_STEP = 0.1;
const SHORTEST_STEP = 1e-5;
const LONGEST_RAY = 12;
/** In radians, over half a step. */
const LARGEST_TURN = 0.03;
/** The change of Re S beyond which nothing of the integral is left. */
const LARGEST_RISE = 40;
const ANGLES = 720;

/**
 * For one variable: the curves from a saddle on which Im S is constant. Re S rises along those of the thimble, with
 * `sense` 1, and falls along those of its dual, with −1. An ordinary saddle has two of each.
 */
export function raysFrom(landscape: Landscape, saddle: Point, sense: 1 | -1, isFlat: boolean): Pair[][] {
  const radius = isFlat ? 30 * FIRST_RADIUS : FIRST_RADIUS;
  const circle = Array.from({ length: ANGLES }, (_, k) => {
    const angle = (2 * Math.PI * k) / ANGLES;
    const outward = Float64Array.of(Math.cos(angle), Math.sin(angle));
    const point = landscape.at(plus(saddle.position, radius, outward));
    // Unlike the height, the slope keeps its digits under a large constant in S.
    return { point, slope: sense * (point.velocity[0] * outward[0] + point.velocity[1] * outward[1]) };
  });
  return circle
    .filter(({ slope }, k) => slope > circle[(k + 1) % ANGLES].slope && slope >= circle.at(k - 1)!.slope)
    .map(({ point }) => [saddle, ...follow(landscape, point, sense)].map(({ z }): Pair => [z[0], z[1]]));
}

/** At unit speed. The ray ends where it can only turn back: at another saddle, or at a zero of the weight. */
function follow(landscape: Landscape, first: Point, sense: 1 | -1): Point[] {
  const heading = ({ velocity }: Point): Vector => scaled(velocity, sense / norm(velocity));
  const points = [first];
  let [point, step, length] = [first, FIRST_RADIUS, 0];
  while (step > SHORTEST_STEP && length < LONGEST_RAY && Math.abs(point.height - first.height) < LARGEST_RISE) {
    const middle = landscape.at(plus(point.position, step / 2, heading(point)));
    const next = landscape.at(plus(point.position, step, heading(middle)));
    if (distance(heading(next), heading(point)) <= 2 * LARGEST_TURN) {
      points.push((point = next));
      length += step;
      step = Math.min(LONGEST_STEP, 1.5 * step);
    } else step /= 2;
  }
  return points;
}
