// A contour that is tilted or shifted may leave the region in which the integral converges, far out where no chain
// goes. Cauchy's theorem still holds within a sphere on which the weight is negligible all the way from the real plane
// to the contour: the two parts inside it differ only by the integral over that wall. The sphere is one in the
// real variables, and on it the angles may be anywhere.
import { Descent } from '../basins/descent';
import type { Terrain } from '../basins/terrain';
import type { Random } from '../hmc/random';
import { withAnglesApart } from '../linear/angles';
import { whiteGradient } from '../linear/factor';
import { Frame } from '../linear/frame';
import { isAngle, realPart, scatterAngles } from '../periods';
import { dot, median, norm } from '../stats/descriptive';
import { WALL } from './policy';

/**
 * Whether such a sphere is found. `terrains` are stages on the way, the contour itself first, and `points` are samples
 * on that. Like any search, this can miss a narrow gap.
 */
export function hasWall(terrains: Terrain[], points: Float64Array[], random: Random): boolean {
  const [{ ground, size }] = terrains;
  const frame = new Frame(ground.mass.centre, withAnglesApart(ground.mass.matrix, ground.periods));
  const reals = size - (ground.periods?.filter(Boolean).length ?? 0);
  const white = new Float64Array(size);
  const squaredRadius = (x: Float64Array): number =>
    frame.whiten(
      x.map((value, i) => (isAngle(ground.periods, i) ? frame.centre[i] : value)),
      white,
    );
  const bulk = Math.sqrt(points.reduce((most, x) => Math.max(most, squaredRadius(x)), reals));
  const typical = median(terrains[0].slopes(points).map(({ value }) => value));
  for (let sphere = 1; sphere <= WALL.spheres; sphere++) {
    // A larger sphere has more room for the weight, as its radius to the power N.
    const mark = typical + reals * sphere * Math.LN2 + WALL.margin;
    if (terrains.every((terrain) => staysAbove(terrain, frame, bulk * 2 ** sphere, mark, random))) return true;
  }
  return false;
}

/** Whether descents along the sphere of this radius, in the white coordinates of the frame, all end above the mark. */
function staysAbove(terrain: Terrain, frame: Frame, radius: number, mark: number, random: Random): boolean {
  const { size, ground } = terrain;
  const { periods } = ground;
  const reals = [...Array(size).keys()].filter((i) => !isAngle(periods, i));
  const stretched = (y: Float64Array, stretch: number): Float64Array =>
    y.map((value, i) => (isAngle(periods, i) ? value : value * stretch));
  let open = Array.from({ length: WALL.descents }, (_, k) => {
    const start = Float64Array.from({ length: size }, () => random.normal());
    if (k % 2) start[reals[Math.floor(random.uniform() * reals.length)]] *= size;
    if (periods) frame.whiten(scatterAngles(frame.at(start), periods, random), start);
    const descent = new Descent(size);
    descent.begin(start, WALL.firstStep * norm(realPart(start, periods)), 1);
    return { descent, values: [] as number[] };
  });
  while (open.length > 0) {
    const stretches = open.map(({ descent }) => radius / norm(realPart(descent.trial, periods)));
    const places = open.map(({ descent }, k) => stretched(descent.trial, stretches[k]));
    const slopes = terrain.slopes(places.map((y) => frame.at(y)));
    // An overflow may be of either sign, so one at a start is no evidence of a wall.
    const isStart = open[0].values.length === 0;
    if (slopes.some(({ value }) => value < mark || (isStart && value === Infinity))) return false;
    open = open.filter(({ descent, values }, k) => {
      const gradient = whiteGradient(frame.precision, slopes[k].gradient);
      const outwards = realPart(places[k], periods);
      const radial = dot(gradient, outwards) / radius ** 2;
      const along = gradient.map((entry, i) => entry - radial * outwards[i]);
      const ending = descent.take(slopes[k].value, stretched(along, stretches[k]));
      values.push(descent.value);
      const fall = (values.at(-1 - WALL.stall.steps) ?? Infinity) - descent.value;
      return ending === undefined && fall > WALL.stall.share * (descent.value - mark);
    });
  }
  return true;
}
