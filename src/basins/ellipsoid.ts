// The ellipsoid that describes the potential about some samples.
import { refineMass } from '../hmc/mass';
import type { MixtureDensity } from '../hmc/mixture';
import { inverseInBand, SymmetricBand } from '../linear/band';
import { solve, whiteGradient } from '../linear/factor';
import { Frame } from '../linear/frame';
import { mean, spread } from '../stats/descriptive';
import { REFIT } from './policy';
import { withinCircle } from './shape';
import type { Terrain } from './terrain';

export interface Point {
  x: Float64Array;
  /** Re S. */
  action: number;
}

/**
 * `frame` is a first guess. The curvature gives a shape from a few points, even in directions that they have not
 * explored, but a tail or a plateau has none. The scatter always gives one. The better fit to the potential is taken.
 */
export function ellipsoidAbout(terrain: Terrain, density: MixtureDensity, frame: Frame, points: Point[]): Frame {
  if (points.length < REFIT.leastSamples) return frame;
  const scattered = fromScatter(terrain, density, frame, points);
  const curved = fromCurvature(terrain, scattered, points);
  const misfit = (fit: Frame): number => spread(points.map(({ x, action }) => action + density.logDensityIn(fit, x)));
  return curved && misfit(curved) < REFIT.curvature.allowance * misfit(scattered) ? curved : scattered;
}

/** A step of expectation–maximisation for a Student distribution, held back towards the shape of `frame`. */
function fromScatter(
  { size, ground: { periods } }: Terrain,
  density: MixtureDensity,
  frame: Frame,
  points: Point[],
): Frame {
  const [white, sums, products] = [new Float64Array(size), new Float64Array(size), new SymmetricBand(size)];
  let total = REFIT.priorSamples;
  for (let i = 0; i < size; i++) products.add(i, i, total);
  for (const { x } of points) {
    const weight = density.pullAt(frame.whiten(x, white));
    total += weight;
    for (let i = 0; i < size; i++) {
      sums[i] += weight * white[i];
      for (let j = 0; j <= i; j++) products.add(i, j, weight * white[i] * white[j]);
    }
  }
  const covariance = new SymmetricBand(size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) covariance.add(i, j, (products.get(i, j) - (sums[i] * sums[j]) / total) / total);
  }
  const root = covariance.cholesky();
  if (!root) return frame;
  const inverse = inverseInBand(root);
  const hessian = Float64Array.from({ length: size * size }, (_, k) => inverse.get(k % size, Math.floor(k / size)));
  const precision = withinCircle(refineMass(frame.precision, hessian, REFIT.leastCurvature), periods);
  return new Frame(frame.at(sums.map((sum) => sum / total)), precision, periods);
}

/** The mean Hessian, and a Newton step from the points' centre. Nothing, if that would be far wider than their scatter. */
export function fromCurvature(terrain: Terrain, scattered: Frame, all: Point[]): Frame | undefined {
  const { size, ground } = terrain;
  const { points: most, step, least } = REFIT.curvature;
  const points = all.filter((_, k) => k % Math.ceil(all.length / most) === 0);
  const { precision } = scattered;
  const origin = new Frame(new Float64Array(size), precision);
  const axes = Array.from({ length: size }, (_, j) => origin.at(origin.centre.map((__, i) => (i === j ? step : 0))));
  const hessian = new Float64Array(size * size);
  const [slope, offset, white] = [0, 1, 2].map(() => new Float64Array(size));
  for (const { x } of points) {
    const [here, ...beside] = terrain.slopes([x, ...axes.map((axis) => axis.map((shift, i) => x[i] + shift))]);
    beside.forEach(({ gradient }, j) => {
      const column = whiteGradient(
        precision,
        gradient.map((entry, i) => entry - here.gradient[i]),
      );
      column.forEach((entry, i) => (hessian[j * size + i] += entry / step / points.length));
    });
    scattered.whiten(x, white);
    for (let i = 0; i < size; i++)
      [slope[i], offset[i]] = [slope[i] + here.gradient[i] / points.length, offset[i] + white[i] / points.length];
  }
  const symmetric = new SymmetricBand(size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) symmetric.add(i, j, mean([hessian[i * size + j], hessian[j * size + i]]));
  }
  if (!symmetric.cholesky(-least)) return undefined;
  const fitted = withinCircle(refineMass(precision, hessian, least), ground.periods);
  const newton = solve(fitted, slope);
  const centre = scattered.at(offset).map((x, i) => x - newton[i]);
  const frame = new Frame(centre, fitted, ground.periods);
  // On a slope the step would leave the points behind, and it is they that need a cover.
  return frame.whiten(scattered.centre, white) < size ? frame : new Frame(scattered.centre, fitted, ground.periods);
}
