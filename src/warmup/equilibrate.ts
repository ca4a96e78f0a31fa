import { Curve } from '../hmc/curve';
import { refineMass } from '../hmc/mass';
import { stepFactor } from '../hmc/step-size';
import { logDeterminantOf, scaleFactor, type SparseFactor } from '../linear/factor';
import { HESSIAN_GROUP, TRACE } from '../sampler/jobs';
import type { Tuning } from './context';
import { clamp, columnOf, mean, median, norm, spread } from './numbers';
import type { Stretch, Walkers } from './walkers';

/** The largest size that gets a dense mass matrix. Beyond it, the first guess is only rescaled. */
const DENSE_MASS = 600;
/** A quarter period of the unit Gaussian, and the most steps that warm-up spends on it. */
const TRAJECTORY = { length: 1.5, steps: 24 };
const LARGEST_STEP = 2;
/** A walker has run away if it is this far below the rest, or the walkers are this many widths from their start. */
const ABYSS = 1e9;
const FURTHEST = 1e10;
/** Over such a distance, no likely power of x lowers the potential by this much for each variable. */
const POWER_LAW = 1000;

export function traceWidth(walkers: Walkers): number {
  return TRACE.position + walkers.compiled.size;
}

/** Adjusts the step until the rejection rate is right. `stepsFor` gives the number of steps that goes with it. */
export async function tuneStep(
  walkers: Walkers,
  { trajectories = 2, tolerance = 0.2, largest = LARGEST_STEP } = {},
  stepsFor = (stepSize: number): number => clamp(Math.round(TRAJECTORY.length / stepSize), 1, TRAJECTORY.steps),
): Promise<void> {
  for (let round = 0; round < 16; round++) {
    const { algorithm, stepSize: before } = walkers.sampler;
    walkers.set({ leapfrogSteps: stepsFor(before) });
    const { rejections, trajectories: tries } = await walkers.advance(trajectories);
    const losses = {
      rejected: rejections.metropolis / tries,
      failed: (rejections.divergence + rejections.nonFinite) / tries,
    };
    // Later rounds move less, so that a sharp stability limit is not crossed back and forth.
    const stepSize = Math.min(largest, before * stepFactor(algorithm, losses) ** (round < 8 ? 1 : 0.5));
    walkers.set({ stepSize, leapfrogSteps: stepsFor(stepSize) });
    if (Math.abs(Math.log(stepSize / before)) < tolerance) return;
  }
}

/** Sets the mass matrix to the potential's mean curvature, and says by what factor its scale moved. */
export async function tuneMass({ problem: { size, period } }: Tuning, walkers: Walkers): Promise<number> {
  const before = walkers.sampler.mass.matrix;
  let matrix = size <= DENSE_MASS ? await denseMass(walkers) : scaleFactor(before, await meanCurvature(walkers));
  if (period) {
    // No angle is wider than its circle, however flat the action is along it.
    const least = 0.3 * ((2 * Math.PI) / period) ** 2;
    matrix = { ...matrix, diagonal: matrix.diagonal.map((value) => Math.max(value, least)) };
  }
  const points = walkers.points();
  const centre = points[0].map((_, i) => median(points.map((x) => x[i])));
  walkers.setMass({ matrix, centre }, points);
  const growth = Math.exp((logDeterminantOf(matrix) - logDeterminantOf(before)) / size);
  walkers.set({ stepSize: clamp(walkers.sampler.stepSize * Math.sqrt(growth), 0.05, 1) });
  return growth;
}

async function denseMass(walkers: Walkers): Promise<SparseFactor> {
  const { size } = walkers.compiled;
  const groups = clamp(Math.round(4096 / size / HESSIAN_GROUP), 2, walkers.count / HESSIAN_GROUP);
  const { hessians } = await walkers.ask({ kind: 'hessian' }, groups * HESSIAN_GROUP);
  const hessian = new Float64Array(size * size);
  for (const part of hessians) for (let k = 0; k < hessian.length; k++) hessian[k] += part[k] / hessians.length;
  return refineMass(walkers.sampler.mass.matrix, hessian);
}

/** From the walkers' spread, which in equilibrium is the inverse of the curvature. */
async function meanCurvature(walkers: Walkers): Promise<number> {
  await walkers.advance(2);
  const { chains, sampler } = walkers;
  const logMass = new Curve(sampler.logMass, sampler.tau);
  const centre = chains[0].position.map((_, i) => mean(chains.map(({ position }) => position[i])));
  const variances = chains.map(
    ({ position, tau }) => Math.exp(logMass.at(tau)) * mean(position.map((y, i) => (y - centre[i]) ** 2)),
  );
  return clamp(1 / median(variances), 0.05, 20);
}

function meanPotentials(walkers: Walkers, { traces }: Stretch): number[] {
  return traces.map((trace) => mean(columnOf(trace, traceWidth(walkers), TRACE.value)));
}

/** 'impossible' if no walker found a finite potential. The last two if it never stopped falling: slowly, or fast. */
export type Relaxation = 'level' | 'impossible' | 'adrift' | 'runaway';

/**
 * Runs until the potential stops falling. Walkers at impossible points are replaced, and so are those held in basins
 * so high that they carry no weight.
 */
export async function relax(walkers: Walkers): Promise<Relaxation> {
  const scale = Math.sqrt(walkers.compiled.size / 2);
  let [before, highest] = [Infinity, -Infinity];
  for (let round = 0; round < 60; round++) {
    const stretch = await walkers.advance(3, { trace: true });
    const levels = meanPotentials(walkers, stretch);
    const finite = levels.filter(Number.isFinite);
    if (finite.length === 0 && round >= 2) return 'impossible';
    const level = finite.length ? median(finite) : Infinity;
    const distance = median(walkers.chains.map(({ position }) => norm(position)));
    if (finite.some((value) => value < Math.min(level, 0) - ABYSS)) return 'runaway';
    if (level < Infinity) highest = Math.max(highest, level);
    if (distance > FURTHEST) break;
    // Walkers that cannot move are level too, even on a slope.
    const moves = Object.values(stretch.rejections).reduce((sum, count) => sum + count) < 0.7 * stretch.trajectories;
    const isLevel = (moves || round > 8) && level > before - 0.3 * scale - 1e-12 * Math.abs(level) && level < Infinity;
    const ceiling = isLevel ? level + 10 + 4 * Math.min(spread(finite), 2 * scale) : Infinity;
    walkers.replace(levels.map((value) => value < ceiling));
    if (isLevel) return 'level';
    before = level;
    if (round > 0) await tuneStep(walkers, { largest: 2 ** round });
  }
  // A modulus that grows only as a power leaves an oscillating integral well defined, and a flow will confine it.
  return highest - before > POWER_LAW * walkers.compiled.size ? 'runaway' : 'adrift';
}

/** Brings walkers to equilibrium after their potential has changed, and fits the mass and the step to it. */
export async function equilibrate(tuning: Tuning, walkers: Walkers): Promise<Relaxation> {
  await walkers.advance(0);
  walkers.replace(walkers.valid);
  await tuneStep(walkers, { tolerance: 0.35 });
  for (let round = 0; round < 4; round++) {
    const state = await relax(walkers);
    if (state !== 'level') return state;
    const growth = await tuneMass(tuning, walkers);
    await tuneStep(walkers);
    if (Math.abs(Math.log(growth)) < 1.5) break;
  }
  return 'level';
}
