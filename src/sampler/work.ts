import type { Bridge } from '../bridge/bridge';
import { PATHS } from '../bridge/policy';
import type { ContourValues } from '../contour/settings';
import type { Mixture } from '../hmc/mixture';
import { forceCost, observeCost, planJacobian, valueCost } from '../kernel/costs';
import type { CompiledKernel } from '../kernel/layout';
import { circuitCost } from '../linear/circuit';
import type { SparseFactor } from '../linear/factor';
import { rowWidth } from '../stats/samples';
import type { Sampler } from './settings';

/**
 * Work is counted, never timed, so that a seed fixes every choice. Its unit is a nominal second: what the counted
 * operations take on one core of a recent server.
 */
const VECTOR_OPERATION = 0.07e-9;
const DRIVER = { step: 25e-9, stepPerVariable: 1.5e-9, trajectory: 80e-9, trajectoryPerVariable: 10e-9 };
const JUMP = { fixed: 250e-9, component: 60e-9, entry: 1.3e-9 };
const SAMPLE = { row: 300e-9, column: 10e-9 };
/** For control variates: to hand one variable to the circuit, and to analyse one more complex column. */
const TERMS = { variable: 8e-9, output: 60e-9 };

/** Of one chain. */
export interface Work {
  trajectory: number;
  measurement: number;
}

/** One force on one chain, with the driver's step. */
export function forceWork(compiled: CompiledKernel, contour: ContourValues, mass?: SparseFactor): number {
  const operation = VECTOR_OPERATION / compiled.binary.lanes;
  return operation * forceCost(compiled, contour, mass) + DRIVER.step + DRIVER.stepPerVariable * compiled.size;
}

export function measurementWork(
  compiled: CompiledKernel,
  contour: ContourValues,
  mass?: SparseFactor,
  withJacobian = true,
): number {
  const operation = VECTOR_OPERATION / compiled.binary.lanes;
  const jacobian = withJacobian ? planJacobian(compiled, contour).cost : 0;
  return (
    operation * (observeCost(compiled, contour, mass) + jacobian) +
    SAMPLE.row +
    SAMPLE.column * rowWidth(compiled.observables)
  );
}

/** One solve with a factor, outside the kernel. */
export function solveWork({ values, order }: SparseFactor): number {
  return JUMP.entry * (values.length + 4 * order.length);
}

/** Without its force. A chain is located twice, in the mass's frame and in each component's. */
function jumpWork({ components }: Mixture, mass: SparseFactor): number {
  const locating = components.reduce((sum, { precision }) => sum + JUMP.component + solveWork(precision), 0);
  return JUMP.fixed + 2 * locating + 3 * solveWork(mass) + 2 * solveWork(components[0].precision);
}

export function workOf(compiled: CompiledKernel, sampler: Sampler, withJacobian = true): Work {
  const { size, binary } = compiled;
  const { mixture, mass, symmetry, bridge, hops = 0 } = sampler;
  const operation = VECTOR_OPERATION / binary.lanes;
  const force = forceWork(compiled, sampler, mass.matrix);
  const forces =
    sampler.algorithm === 'metropolis' ? 0.5 : sampler.leapfrogSteps * (sampler.integrator === 'paper' ? 2 : 1);
  return {
    trajectory:
      forces * force +
      operation * valueCost(compiled, sampler) +
      DRIVER.trajectory +
      DRIVER.trajectoryPerVariable * size +
      (hops ? (hops / 2 + 1) * (force + DRIVER.trajectory) + hops * operation * valueCost(compiled, sampler) : 0) +
      (mixture ? force + operation * valueCost(compiled, sampler) + jumpWork(mixture, mass.matrix) : 0) +
      (symmetry && !mixture ? force + operation * valueCost(compiled, sampler) + 2 * solveWork(mass.matrix) : 0),
    measurement:
      measurementWork(compiled, sampler, mass.matrix, withJacobian) +
      termWork(compiled, sampler) +
      (bridge ? pathWork(compiled, sampler, bridge) / bridge.every : 0),
  };
}

function termWork({ size, costs, binary }: CompiledKernel, { terms }: Sampler): number {
  if (!terms) return 0;
  const operations = costs.finish + circuitCost(terms.circuit);
  return (VECTOR_OPERATION / binary.lanes) * operations + TERMS.variable * size + TERMS.output * terms.outputs.length;
}

/** A path each way, for one chain. */
export function pathWork(
  compiled: CompiledKernel,
  sampler: Sampler,
  { reference: stored, steps }: Pick<Bridge, 'reference' | 'steps'>,
): number {
  const { mixture, mass, leapfrogSteps } = sampler;
  const densities = stored.kind === 'products' ? PATHS.productWork * stored.products.length : 1;
  const reference = densities * PATHS.referenceWork * compiled.size + (mixture ? jumpWork(mixture, mass.matrix) : 0);
  const evaluations = 1 + steps * (leapfrogSteps + 1);
  return 2 * (evaluations * (forceWork(compiled, sampler, mass.matrix) + reference) + (steps + 1) * DRIVER.trajectory);
}

/** One sample of one chain, with the trajectories that lead to it. */
export function sampleWork(compiled: CompiledKernel, sampler: Sampler): number {
  return sampler.measureEvery * workPerTrajectory(compiled, sampler);
}

/** One trajectory of one chain, with its share of the measurements. */
export function workPerTrajectory(compiled: CompiledKernel, sampler: Sampler, withJacobian = true): number {
  const { trajectory, measurement } = workOf(compiled, sampler, withJacobian);
  return trajectory + measurement / sampler.measureEvery;
}
