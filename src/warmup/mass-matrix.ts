import { Curve } from '../hmc/curve';
import { refineMass } from '../hmc/mass';
import { meanSparseHessian } from '../learning/mean-hessian';
import { changeLast, isChain, withAnchorsLast } from '../linear/anchors';
import { withinCircles } from '../linear/angles';
import { logDeterminantOf, scaleFactor, type SparseFactor } from '../linear/factor';
import { incompleteFactor } from '../linear/sparse';
import { HESSIAN_GROUP } from '../sampler/jobs';
import { clamp, mean, median } from '../stats/descriptive';
import { MASS } from './policy';
import type { Task } from './task';
import type { Walkers } from './walkers';

/** Sets the mass matrix to the potential's mean curvature, and says by what factor its scale moved. */
export async function tuneMass(task: Task, walkers: Walkers): Promise<number> {
  const { size, periods } = task.problem;
  const before = walkers.sampler.mass.matrix;
  const curvature =
    (await sparseMass(task, walkers)) ??
    (size <= MASS.denseUpTo ? await denseMass(walkers) : await rescaledMass(walkers));
  const matrix = withinCircles(curvature, periods, MASS.leastForAngle);
  const points = walkers.points();
  const centre = points[0].map((_, i) => median(points.map((x) => x[i])));
  walkers.setMass({ matrix, centre }, points);
  const growth = Math.exp((logDeterminantOf(matrix) - logDeterminantOf(before)) / size);
  walkers.set({
    stepSize: clamp(walkers.sampler.stepSize * Math.sqrt(growth), MASS.nextStep.least, MASS.nextStep.most),
  });
  return growth;
}

/** Whether the longest waves have a mass of their own curvature. */
export function fitsLongWaves(task: Task, walkers: Walkers): boolean {
  return !hasSparseMass(task, walkers) && (task.problem.size <= MASS.denseUpTo || takesAnchors(walkers));
}

/** The preconditioner is the first guess at the mass. */
function takesAnchors({ sampler: { preconditioner } }: Walkers): boolean {
  return preconditioner !== undefined && isChain(preconditioner, MASS.anchors);
}

export function hasSparseMass({ action }: Task, { sampler }: Walkers): boolean {
  return action.size >= MASS.sparseFrom && action.pattern !== undefined && sampler.flowSteps === 0;
}

/** The incomplete factor of the mean Re H, which costs O(N). Nothing, where that does not apply or is not positive. */
async function sparseMass(task: Task, walkers: Walkers): Promise<SparseFactor | undefined> {
  if (!hasSparseMass(task, walkers)) return undefined;
  const [curvature] = meanSparseHessian(task.action, await walkers.flowed(MASS.sparse.points));
  for (const shift of MASS.sparse.shifts) {
    const factor = incompleteFactor(curvature, shift, MASS.sparse.leastPivot);
    if (factor) return factor;
  }
  return undefined;
}

async function denseMass(walkers: Walkers): Promise<SparseFactor> {
  return refineMass(walkers.sampler.mass.matrix, await hessianOverWalkers(walkers));
}

/**
 * The first guess, rescaled. That suits the short waves, but a flow narrows the few longest ones far less than the
 * rest, so on a chain these get their own curvature.
 */
async function rescaledMass(source: Walkers): Promise<SparseFactor> {
  const { matrix: before, centre } = source.sampler.mass;
  const rescaled = scaleFactor(before, await meanCurvature(source));
  if (!takesAnchors(source)) return rescaled;
  const [matrix, walkers] = [withAnchorsLast(rescaled, MASS.anchors), source.fork()];
  walkers.setMass({ matrix, centre });
  const hessian = await hessianOverWalkers(walkers, [...matrix.order.subarray(-MASS.anchors)]);
  return changeLast(matrix, MASS.anchors, (last) => refineMass(last, hessian));
}

/** In the white coordinates of the present mass. */
async function hessianOverWalkers(walkers: Walkers, variables?: number[]): Promise<Float64Array> {
  const size = variables?.length ?? walkers.compiled.size;
  const wanted = Math.round(MASS.hessianEntries / size / HESSIAN_GROUP);
  const groups = clamp(wanted, MASS.leastGroups, walkers.count / HESSIAN_GROUP);
  const { hessians } = await walkers.ask({ kind: 'hessian', variables }, groups * HESSIAN_GROUP);
  const hessian = new Float64Array(size * size);
  for (const part of hessians) for (let k = 0; k < hessian.length; k++) hessian[k] += part[k] / hessians.length;
  return hessian;
}

/** From the walkers' spread, which in equilibrium is the inverse of the curvature. */
async function meanCurvature(walkers: Walkers): Promise<number> {
  await walkers.advance(MASS.partingTrajectories);
  const { chains, sampler } = walkers;
  const logMass = new Curve(sampler.logMass, sampler.tau);
  const centre = chains[0].position.map((_, i) => mean(chains.map(({ position }) => position[i])));
  const variances = chains.map(
    ({ position, tau }) => Math.exp(logMass.at(tau)) * mean(position.map((y, i) => (y - centre[i]) ** 2)),
  );
  return clamp(1 / median(variances), MASS.rescaling.least, MASS.rescaling.most);
}
