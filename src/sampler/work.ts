import { forceCost, observeCost, planJacobian, valueCost } from '../kernel/costs';
import type { CompiledKernel } from '../kernel/layout';
import { rowWidth } from '../stats/samples';
import type { Sampler } from './settings';

/**
 * Work is counted, never timed, so that a seed fixes every choice. Its unit is a nominal second: what the counted
 * operations take on one core of a recent server.
 */
const VECTOR_OPERATION = 0.07e-9;
const DRIVER = { step: 25e-9, stepPerVariable: 1.5e-9, trajectory: 80e-9, trajectoryPerVariable: 10e-9 };
const SAMPLE = { row: 300e-9, column: 10e-9 };

/** Of one chain. */
export interface Work {
  trajectory: number;
  measurement: number;
}

export function workOf(compiled: CompiledKernel, sampler: Sampler, withJacobian = true): Work {
  const { size, binary, observables } = compiled;
  const operation = VECTOR_OPERATION / binary.lanes;
  const force =
    operation * forceCost(compiled, sampler, sampler.mass.matrix) + DRIVER.step + DRIVER.stepPerVariable * size;
  const forces =
    sampler.algorithm === 'metropolis' ? 0.5 : sampler.leapfrogSteps * (sampler.integrator === 'paper' ? 2 : 1);
  const jacobian = withJacobian ? planJacobian(compiled, sampler).cost : 0;
  return {
    trajectory:
      forces * force +
      operation * valueCost(compiled, sampler) +
      DRIVER.trajectory +
      DRIVER.trajectoryPerVariable * size,
    measurement:
      operation * (observeCost(compiled, sampler, sampler.mass.matrix) + jacobian) +
      SAMPLE.row +
      SAMPLE.column * rowWidth(observables),
  };
}

/** One trajectory of one chain, with its share of the measurements. */
export function workPerTrajectory(compiled: CompiledKernel, sampler: Sampler, withJacobian = true): number {
  const { trajectory, measurement } = workOf(compiled, sampler, withJacobian);
  return trajectory + measurement / sampler.measureEvery;
}
