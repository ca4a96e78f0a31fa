import { MemoryPlan } from '../compile/memory';
import { logDeterminant, unwhiten, whiten } from '../compile/routines/linear-algebra';
import { build, type Engine, lanesOf } from '../compile/targets/engine';
import type { FlowName } from '../contour/settings';
import { type Simplified, simplify } from '../graph/simplify';
import { sparsityOf } from '../graph/sparsity';
import { halfWidthOf, narrowOrder } from '../linear/ordering';
import type { Problem } from '../model/problem';
import { compileBlocks, flowBlocks } from './blocks';
import { forceProcedures, type KernelShape } from './force-code';
import { verifyNative } from './guard';
import { forceByJacobian, jacobianBySystem, jacobianByTangents, jacobianColumn } from './jacobian-code';
import { type CompiledFlow, CONTROL, type Costs, MEASURED, type Structure } from './layout';
import { type Piece, traceStep } from './trace-step';

const REAL_ARRAYS = new Set(['x', 'dx', 'epsilon', 'taming', 'slope', 'action']);
/** From this many variables × lanes, the frames of a flow no longer fit in a second-level cache. */
const CACHED_ENTRIES = 8192;

/** Compiles a problem's force and measurement. Steps, τ, Λ and both matrices stay free, to be set at run time. */
export async function compileFlow(problem: Problem, flow: FlowName, engine: Engine): Promise<CompiledFlow> {
  const step = traceStep(problem, flow);
  const simplified = simplify(step.graph, step.pieces);
  const compiled = await buildFlow(problem, flow, simplified, engine);
  if (engine === 'native') await verifyNative(compiled, step, () => buildFlow(problem, flow, simplified, 'wasm'));
  return compiled;
}

async function buildFlow(
  problem: Problem,
  flow: FlowName,
  traced: Simplified<Piece>,
  engine: Engine,
): Promise<CompiledFlow> {
  const lanes = await lanesOf(engine);
  const { size, observables } = problem;
  const structure = structureOf(traced, problem);
  // Two lanes never outrun memory, and the other flows read a saved gradient too often to compute it again.
  const waitsForMemory = flow === 'plain' && lanes > 2 && lanes * size >= CACHED_ENTRIES;
  const { blocks, frameEntries } = flowBlocks(traced, waitsForMemory ? 'memory' : 'cache');

  const memory = new MemoryPlan();
  memory.allocate(4 * CONTROL.length);
  const vectors = (count: number): number => memory.allocate(8 * lanes * count);
  const measuredEntries = MEASURED.observables + traced.outputs.observables.length;
  const addresses = {
    epsilon: vectors(1),
    taming: vectors(1),
    slope: vectors(1),
    action: vectors(1),
    x: vectors(size),
    dx: vectors(size),
    measured: vectors(2 * measuredEntries),
    order: memory.table(structure.order),
  };
  // An odd length keeps the frames from meeting in the same sets of the cache.
  const frameBytes = 8 * lanes * (2 * frameEntries + 1);
  const shape: KernelShape = { lanes, size, frameBytes, measuredEntries, addresses };
  const { expressions } = traced;
  const compiled = compileBlocks(blocks, { expressions, lanes, memory, addresses, realArrays: REAL_ARRAYS });

  const hasSystem = structure.hessianWidth !== undefined;
  const procedures = [
    ...[whiten, unwhiten, logDeterminant].map((routine) => routine(lanes)),
    ...compiled.procedures,
    jacobianByTangents(shape),
    ...(hasSystem ? [jacobianBySystem(shape)] : []),
    ...forceProcedures(shape, hasSystem),
    jacobianColumn(shape),
    forceByJacobian(shape),
  ];
  const binary = await build({ lanes, procedures }, engine);
  return { flow, size, observables, binary, memory, frameBytes, structure, costs: compiled.costs as unknown as Costs };
}

function structureOf({ expressions, outputs }: Simplified<Piece>, { size, contour }: Problem): Structure {
  const step = sparsityOf(expressions, outputs.stepTangent, 't');
  const hessian = outputs.hessianTimes.length > 0 ? sparsityOf(expressions, outputs.hessianTimes, 't') : undefined;
  const order = narrowOrder(hessian ?? step, size);
  return {
    order,
    startWidth: halfWidthOf(sparsityOf(expressions, outputs.startTangent, 'dx'), order),
    stepWidth: halfWidthOf(step, order),
    hessianWidth: hessian && !contour ? halfWidthOf(hessian, order) : undefined,
    hasContour: contour !== undefined,
  };
}
