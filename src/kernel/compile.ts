import { MemoryPlan } from '../compile/memory';
import { circuit, logDeterminant, unwhiten, whiten } from '../compile/routines/linear-algebra';
import { build, type Engine, lanesOf } from '../compile/targets/engine';
import { parameterVector } from '../contour/settings';
import { shapeOf } from '../contour/shape';
import type { Deformation } from '../contour/table';
import { type Simplified, simplify } from '../graph/simplify';
import { sparsityOf } from '../graph/sparsity';
import { halfWidthOf, narrowOrder } from '../linear/ordering';
import type { Problem } from '../model/problem';
import { compileBlocks, flowBlocks } from './blocks';
import { forceProcedures, type KernelShape } from './force-code';
import { verifyNative } from './guard';
import { forceByJacobian, jacobianBySystem, jacobianByTangents, jacobianColumn } from './jacobian-code';
import { type CompiledKernel, CONTROL, type Costs, MEASURED, type Structure } from './layout';
import { type Piece, type RecordedStep, traceStep } from './trace-step';

const REAL_ARRAYS = new Set(['x', 'dx', 'epsilon', 'tau', 'parameters', 'slope', 'action', 'sampled', 'features']);
/** From this many variables × lanes, the frames of a flow no longer fit in a second-level cache. */
const CACHED_ENTRIES = 8192;

/** Compiles a problem's force and measurement. Steps, τ, parameters and both matrices stay free until run time. */
export async function compileKernel(
  problem: Problem,
  deformation: Deformation,
  engine: Engine,
): Promise<CompiledKernel> {
  const step = traceStep(problem, deformation);
  const simplified = simplify(step.graph, step.pieces);
  const compiled = await buildKernel(problem, step, simplified, engine);
  if (engine === 'native') await verifyNative(compiled, step, () => buildKernel(problem, step, simplified, 'wasm'));
  return compiled;
}

async function buildKernel(
  problem: Problem,
  step: RecordedStep,
  traced: Simplified<Piece>,
  engine: Engine,
): Promise<CompiledKernel> {
  const lanes = await lanesOf(engine);
  const { size, observables } = problem;
  const structure = { ...structureOf(traced, size), isDeclared: step.isDeclared };
  // Two lanes never outrun memory, and the other flows read a saved gradient too often to compute it again.
  const waitsForMemory = step.form === 'gradient' && lanes > 2 && lanes * size >= CACHED_ENTRIES;
  const { blocks, frameEntries } = flowBlocks(traced, waitsForMemory ? 'memory' : 'cache');

  const memory = new MemoryPlan();
  memory.allocate(4 * CONTROL.length);
  const vectors = (count: number): number => memory.allocate(8 * lanes * count);
  const measuredEntries = MEASURED.observables + traced.outputs.observables.length;
  const featureCount = traced.outputs.features.length;
  const slopeCount = traced.outputs.thetaSlopes.length;
  const addresses = {
    epsilon: vectors(1),
    tau: vectors(1),
    sampled: vectors(1),
    thetaSlopes: vectors(2 * slopeCount),
    parameters: vectors(parameterVector(step.parameters, {}).length),
    slope: vectors(1),
    action: vectors(1),
    x: vectors(size),
    dx: vectors(size),
    measured: vectors(2 * measuredEntries),
    features: vectors(featureCount),
    order: memory.table(structure.order),
  };
  // An odd length keeps the frames from meeting in the same sets of the cache.
  const frameBytes = 8 * lanes * (2 * frameEntries + 1);
  const shape: KernelShape = { lanes, size, frameBytes, measuredEntries, featureCount, slopeCount, addresses };
  const { expressions } = traced;
  const compiled = compileBlocks(blocks, { expressions, lanes, memory, addresses, realArrays: REAL_ARRAYS });

  const hasSystem = structure.hessianWidth !== undefined;
  const procedures = [
    ...[whiten, unwhiten, logDeterminant, circuit].map((routine) => routine(lanes)),
    ...compiled.procedures,
    jacobianByTangents(shape),
    ...(hasSystem ? [jacobianBySystem(shape)] : []),
    ...forceProcedures(shape, hasSystem),
    jacobianColumn(shape),
    forceByJacobian(shape),
  ];
  const binary = await build({ lanes, procedures }, engine);
  const parameters = { defaults: step.parameters, address: addresses.parameters };
  const isPreconditioned = step.graph.calls.some(({ routine }) => routine === 'precondition');
  const costs = compiled.costs as unknown as Costs;
  return {
    size,
    periods: problem.periods,
    observables,
    featureCount,
    slopeCount,
    binary,
    memory,
    frameBytes,
    parameters,
    hasFlow: step.form !== undefined,
    isPreconditioned,
    structure,
    costs,
  };
}

function structureOf({ expressions, outputs }: Simplified<Piece>, size: number): Omit<Structure, 'isDeclared'> {
  const stepPattern = sparsityOf(expressions, outputs.stepTangent, 't');
  const hessian = outputs.hessianTimes.length > 0 ? sparsityOf(expressions, outputs.hessianTimes, 't') : undefined;
  const startPattern = sparsityOf(expressions, outputs.startTangent, 'dx');
  const order = narrowOrder(hessian ?? (outputs.step.length > 0 ? stepPattern : startPattern), size);
  const startWidth = halfWidthOf(startPattern, order);
  const stepWidth = halfWidthOf(stepPattern, order);
  const start = shapeOf(expressions, outputs.startTangent, { point: 'x', tangent: 'dx', halfWidth: startWidth });
  const step = shapeOf(expressions, outputs.stepTangent, { point: 'z', tangent: 't', halfWidth: stepWidth });
  return {
    order,
    start,
    step,
    hessianWidth: hessian && start.kind === 'unit' ? halfWidthOf(hessian, order) : undefined,
  };
}
