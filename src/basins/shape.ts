// The ellipsoid that fits a basin. It is read from the potential one width out, and not from the curvature at the
// bottom, so that a flat bottom or a kink gets its true width.
import { refineMass } from '../hmc/mass';
import { Random } from '../hmc/random';
import { withinCircles } from '../linear/angles';
import { logDeterminantOf, scaleFactor, type SparseFactor, whiteGradient } from '../linear/factor';
import { Frame } from '../linear/frame';
import { angularCurvature, periodOf, type Periods } from '../periods';
import { solveWork } from '../sampler/work';
import { clamp, mean, norm } from '../stats/descriptive';
import { Descent } from './descent';
import { SHAPE } from './policy';
import type { Slope, Terrain } from './terrain';

export interface Minimum {
  centre: Float64Array;
  value: number;
}

/** The potential on both sides of the minimum, so far along one axis. */
interface Probe {
  distance: number;
  rise: number;
  sides: Slope[];
}

export interface Shape extends Minimum {
  /** The inverse covariance. */
  precision: SparseFactor;
  /** By about e to this power, the basin may hold more than its ellipsoid says. At the bottom of a funnel it is large. */
  doubt: number;
}

/**
 * Why a minimum is no basin: it is flat without end, a dimple on a slope, or the floor of a valley that goes on. An
 * 'artefact' comes of rounding, or of an Euler step that has overshot.
 */
export type Shapeless = 'flat' | 'dimple' | 'valley' | 'artefact';

export function fitShape(terrain: Terrain, start: Minimum, guess: SparseFactor): Shape | Shapeless {
  let [minimum, precision] = [{ centre: start.centre, value: start.value }, guess];
  // A descent can stall in a narrow valley. With the valley's own shape it goes on, to where the shape is another.
  for (let round = 0; round < SHAPE.polish.rounds; round++) {
    const aligned = alignAxes(terrain, minimum, precision);
    if (!aligned) return 'flat';
    const shape = shapeOf(terrain, minimum, aligned);
    // This comes first, since rounding noise looks like a dimple.
    if (!isResolved(shape.precision, minimum.centre)) return 'artefact';
    const bottom = polished(terrain, minimum, shape.precision);
    if (bottom.value > minimum.value - SHAPE.polish.moved) {
      const isDimple = aligned.probes.some(({ sides }) =>
        sides.some(({ value }) => value < minimum.value - SHAPE.dimple),
      );
      return isDimple ? 'dimple' : { ...shape, ...bottom };
    }
    [minimum, precision] = [bottom, shape.precision];
  }
  return 'valley';
}

/** The `probes` lie at ±1 in the white coordinates of `precision`. */
interface Axes {
  precision: SparseFactor;
  probes: Probe[];
}

function alignAxes(terrain: Terrain, minimum: Minimum, guess: SparseFactor): Axes | undefined {
  const { size, ground } = terrain;
  let precision = guess;
  for (let pass = 1; ; pass++) {
    const probes = probeAxes(terrain, minimum, precision);
    if (!probes) return undefined;
    const { order, diagonal } = precision;
    precision = { ...precision, diagonal: diagonal.map((value, i) => value / probes[order[i]].distance ** 2) };
    const correlations = correlationsOf(probes, precision);
    const isAligned = probes.every((_, j) => {
      const row = correlations.subarray(j * size, (j + 1) * size);
      return row.reduce((sum, entry) => sum + entry * entry, -1) < SHAPE.aligned;
    });
    terrain.work += size * solveWork(precision);
    if (isAligned || pass === SHAPE.passes) return { precision, probes };
    precision = withinCircle(refineMass(precision, correlations, SHAPE.leastCurvature), ground.periods);
    terrain.work += SHAPE.turningWork * size * size * size;
  }
}

function curvatureAlong({ rise }: Probe): number {
  return 2 * Math.max(rise, SHAPE.rise.least);
}

function shapeOf(terrain: Terrain, minimum: Minimum, { precision: probed, probes }: Axes): Shape {
  const diagonal = probed.diagonal.map((value, i) => value * curvatureAlong(probes[probed.order[i]]));
  const precision = withinCircle({ ...probed, diagonal }, terrain.ground.periods);
  // The mean gradient over the ellipsoid is the pull of entropy, towards where the basin widens. Following it gains
  // half its square: the next term of Laplace's series.
  const pull = minimum.centre.map((_, i) =>
    probes.reduce(
      (sum, probe) => sum + mean(probe.sides.map(({ gradient }) => gradient[i])) / curvatureAlong(probe),
      0,
    ),
  );
  return { ...minimum, precision, doubt: norm(whiteGradient(precision, pull)) ** 2 / 2 || 0 };
}

/** A descent in the white coordinates of this shape. */
function polished(terrain: Terrain, minimum: Minimum, precision: SparseFactor): Minimum {
  const frame = new Frame(minimum.centre, precision);
  const descent = new Descent(terrain.size);
  descent.begin(new Float64Array(terrain.size), SHAPE.polish.firstStep, 1);
  for (let isOver = false; !isOver;) {
    const [{ value, gradient }] = terrain.slopes([frame.at(descent.trial)]);
    isOver = descent.take(value, whiteGradient(precision, gradient)) !== undefined;
  }
  return descent.value < minimum.value ? { centre: frame.at(descent.position), value: descent.value } : minimum;
}

/** Whether a double has digits enough to tell points within an ellipsoid apart, at this `offset` from their origin. */
export function isResolved({ order, diagonal }: SparseFactor, offset: Float64Array): boolean {
  return order.every((variable, i) => Math.abs(offset[variable]) * Math.sqrt(diagonal[i]) < SHAPE.finest);
}

export function withinCircle(precision: SparseFactor, periods: Periods): SparseFactor {
  return withinCircles(precision, periods, SHAPE.leastForAngle);
}

/** For each variable, the distance along its white axis at which the potential has risen by about ½. */
function probeAxes(terrain: Terrain, { centre, value }: Minimum, precision: SparseFactor): Probe[] | undefined {
  const { first, factor, tries, bracket } = SHAPE.probe;
  const frame = new Frame(new Float64Array(centre.length), precision);
  const probes = new Array<Probe>(centre.length);
  let open = Array.from(precision.order, (variable, i) => {
    const unit = new Float64Array(centre.length);
    unit[variable] = 1;
    const least = angularCurvature(SHAPE.leastForAngle, periodOf(terrain.ground.periods, variable));
    const widest = Math.sqrt(precision.diagonal[i] / least);
    return { variable, axis: frame.at(unit), distance: first, low: 0, high: Infinity, widest };
  });
  terrain.work += open.length * solveWork(precision);

  for (let attempt = 0; attempt < tries && open.length > 0; attempt++) {
    const slopes = terrain.slopes(
      open.flatMap(({ axis, distance }) => [1, -1].map((sign) => centre.map((x, i) => x + sign * distance * axis[i]))),
    );
    open = open.filter((search, k) => {
      const { variable, distance, widest } = search;
      const sides = slopes.slice(2 * k, 2 * k + 2);
      const rise = mean(sides.map((side) => Math.abs(side.value - value)));
      if (rise <= SHAPE.rise.most) [probes[variable], search.low] = [{ distance, rise, sides }, distance];
      else search.high = distance;
      const { low, high } = search;
      if ((low === distance && rise >= SHAPE.rise.least) || low >= widest || high < bracket * low) return false;
      const ifQuadratic = Math.min(widest, distance * clamp(1 / Math.sqrt(2 * rise), 1 / factor, factor));
      search.distance =
        ifQuadratic > low && ifQuadratic < high && !(low && high < Infinity) ? ifQuadratic : Math.sqrt(low * high);
      return true;
    });
  }
  return open.length === 0 ? probes : undefined;
}

/** The secant Hessian in white coordinates, scaled to a unit diagonal. */
function correlationsOf(probes: Probe[], precision: SparseFactor): Float64Array {
  const size = probes.length;
  const columns = probes.map(({ sides: [ahead, behind] }) =>
    whiteGradient(
      precision,
      ahead.gradient.map((slope, i) => (slope - behind.gradient[i]) / 2),
    ),
  );
  const roots = columns.map((column, j) => Math.sqrt(Math.max(column[j], 2 * SHAPE.rise.least) || 1));
  return Float64Array.from({ length: size * size }, (_, k) => {
    const [i, j] = [k % size, Math.floor(k / size)];
    return i === j ? 1 : clamp((columns[j][i] + columns[i][j]) / (2 * roots[i] * roots[j]) || 0, -1, 1);
  });
}

/**
 * The mass, scaled to about the basin's volume, for a few forces whatever the size. Products with random directions
 * give the length of each row of the Hessian, and Hadamard's bound does the rest.
 */
export function roughShape(terrain: Terrain, centre: Float64Array): SparseFactor {
  const { matrix } = terrain.ground.mass;
  const { directions, step, least } = SHAPE.rough;
  // Every basin gets the same directions, so that much of the noise cancels in their ratios.
  const random = Random.fromLabels('rough shape');
  const frame = new Frame(centre, matrix);
  const nearby = Array.from({ length: directions }, () =>
    frame.at(centre.map(() => step * Math.sign(random.normal()))),
  );
  const [middle, ...others] = terrain
    .slopes([centre, ...nearby])
    .map(({ gradient }) => whiteGradient(matrix, gradient));
  const logLengths = middle.map((slope, i) => {
    const length = Math.sqrt(mean(others.map((other) => (other[i] - slope) ** 2))) / step;
    return Math.log(length > least && length < Infinity ? length : least);
  });
  return withinCircle(scaleFactor(matrix, Math.exp(mean(logLengths))), terrain.ground.periods);
}

/** The logarithm of ∫ exp(−U) over a basin by Laplace's method, up to a constant. */
export function logMassOf(value: number, precision: SparseFactor): number {
  return -value - logDeterminantOf(precision) / 2;
}
