import type { Tensor, Tensor1D } from '@tensorflow/tfjs';
import { defineModel, type Model } from 'thimble-hmc';
import { expect } from 'vitest';
import type { Engine } from '../../src/compile/targets/engine';
import { startContour } from '../../src/contour/numeric';
import type { ContourValues, FlowName } from '../../src/contour/settings';
import { deformationOf, wholeContour } from '../../src/contour/table';
import { Random } from '../../src/hmc/random';
import { compileKernel } from '../../src/kernel/compile';
import type { CompiledKernel } from '../../src/kernel/layout';
import { trialFactor } from '../../src/kernel/trials';
import { bindModel, type Problem } from '../../src/model/problem';
import { forceDeviations, logDeviation } from '../../src/verify/comparisons';
import { CompiledRoute } from '../../src/verify/compiled';
import { tracedDerivatives } from '../../src/verify/derivatives';
import type { Route } from '../../src/verify/route';
import { TapeRoute } from '../../src/verify/tape';
import { type TrialPoint, trialPoint } from '../../src/verify/trial-points';

export function modelOf(size: number, action: (z: Tensor1D) => Tensor, more: Partial<Model> = {}): Model {
  return defineModel({
    name: 'test',
    params: {},
    size: () => size,
    action,
    observables: { mean: (z) => z.mean() },
    ...more,
  });
}

export function problemOf(...parts: Parameters<typeof modelOf>): Problem {
  return bindModel(modelOf(...parts));
}

/** The same problem, in which the variables have these periods, with 0 for a real one. */
export function withPeriods(problem: Problem, periods: number[] | undefined): Problem {
  return { ...problem, periods };
}

export function pointFor(problem: Problem, seed = 0): TrialPoint {
  const parts = { derivatives: tracedDerivatives(problem), contour: startContour(problem) };
  return trialPoint(problem, parts, Random.fromLabels('point', seed));
}

/** Settings in which Λ or the preconditioner, if the flow has one, makes a difference. */
export function settingsFor({ isPreconditioned, structure }: CompiledKernel, flowSteps: number): ContourValues {
  const preconditioner = isPreconditioned ? trialFactor(structure.order, Random.fromLabels('B')) : undefined;
  return { flowSteps, preconditioner, lambda: 3 };
}

export function expectSameForces(route: Route, reference: Route, point: TrialPoint, tolerance = 1e-11): void {
  const deviations = forceDeviations(route.forces(point), reference.forces(point), point.gradient);
  for (const [name, deviation] of Object.entries(deviations)) expect(deviation, name).toBeLessThan(tolerance);
}

export function expectSameLogDet(route: Route, reference: Route, point: TrialPoint, tolerance = 1e-11): void {
  expect(logDeviation(route.logDetJacobian(point), reference.logDetJacobian(point))).toBeLessThan(tolerance);
}

/** Compiles a problem, and expects the tape's forces of it. */
export async function expectTapeForces(
  problem: Problem,
  { flow = 'plain', engine = 'wasm', flowSteps = 2 }: { flow?: FlowName; engine?: Engine; flowSteps?: number } = {},
): Promise<{ compiled: CompiledRoute; tape: TapeRoute; point: TrialPoint }> {
  const built = await compileKernel(problem, deformationOf(flow), engine);
  const settings = settingsFor(built, flowSteps);
  const [compiled, tape, point] = [
    new CompiledRoute(built, settings),
    new TapeRoute(problem, wholeContour(deformationOf(flow)), settings),
    pointFor(problem),
  ];
  expectSameForces(compiled, tape, point);
  return { compiled, tape, point };
}
