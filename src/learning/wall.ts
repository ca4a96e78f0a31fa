// A contour that is tilted or shifted may leave the region in which the integral converges, far out where no chain
// goes. Cauchy's theorem still holds within a sphere on which the weight is negligible all the way from the real plane
// to the contour: the two parts inside it differ only by the integral over that wall.
import { Descent } from '../basins/descent';
import type { Terrain } from '../basins/terrain';
import type { Random } from '../hmc/random';
import { whiteGradient } from '../linear/factor';
import { dot, median, norm } from '../stats/descriptive';
import { WALL } from './policy';

/**
 * Whether such a sphere is found. `terrains` are stages on the way, the contour itself first, and `points` are samples
 * on that. Like any search, this can miss a narrow gap.
 */
export function hasWall(terrains: Terrain[], points: Float64Array[], random: Random): boolean {
  const [{ massFrame, size }] = terrains;
  const white = new Float64Array(size);
  const bulk = Math.sqrt(points.reduce((most, x) => Math.max(most, massFrame.whiten(x, white)), size));
  const typical = median(terrains[0].slopes(points).map(({ value }) => value));
  for (let sphere = 1; sphere <= WALL.spheres; sphere++) {
    // A larger sphere has more room for the weight, as its radius to the power N.
    const mark = typical + size * sphere * Math.LN2 + WALL.margin;
    if (terrains.every((terrain) => staysAbove(terrain, bulk * 2 ** sphere, mark, random))) return true;
  }
  return false;
}

/** Whether descents along the sphere of this radius, in the white coordinates of the mass, all end above the mark. */
function staysAbove(terrain: Terrain, radius: number, mark: number, random: Random): boolean {
  const { size, massFrame, ground } = terrain;
  let open = Array.from({ length: WALL.descents }, (_, k) => {
    const start = Float64Array.from({ length: size }, () => random.normal());
    if (k % 2) start[Math.floor(random.uniform() * size)] *= size;
    const descent = new Descent(size);
    descent.begin(start, WALL.firstStep * norm(start), 1);
    return { descent, values: [] as number[] };
  });
  while (open.length > 0) {
    const stretches = open.map(({ descent }) => radius / norm(descent.trial));
    const places = open.map(({ descent }, k) => descent.trial.map((y) => y * stretches[k]));
    const slopes = terrain.slopes(places.map((y) => massFrame.at(y)));
    // An overflow may be of either sign, so one at a start is no evidence of a wall.
    const isStart = open[0].values.length === 0;
    if (slopes.some(({ value }) => value < mark || (isStart && value === Infinity))) return false;
    open = open.filter(({ descent, values }, k) => {
      const gradient = whiteGradient(ground.mass.matrix, slopes[k].gradient);
      const radial = dot(gradient, places[k]) / radius ** 2;
      const along = gradient.map((entry, i) => (entry - radial * places[k][i]) * stretches[k]);
      const ending = descent.take(slopes[k].value, along);
      values.push(descent.value);
      const fall = (values.at(-1 - WALL.stall.steps) ?? Infinity) - descent.value;
      return ending === undefined && fall > WALL.stall.share * (descent.value - mark);
    });
  }
  return true;
}
