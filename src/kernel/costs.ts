import { bandLayout } from '../compile/routines/linear-algebra';
import { LINEAR_TERMS } from '../contour/learnt';
import type { ContourValues } from '../contour/settings';
import { composeShapes, type JacobianShape } from '../contour/shape';
import { halfWidthOfFactor, type SparseFactor } from '../linear/factor';
import { entriesIn } from '../linear/sparse';
import { type CompiledKernel, JacobianMethod } from './layout';

/** Costs are counts of vector operations, so that choices which rest on them never depend on a clock. */

export type JacobianChoice = 'cheapest' | 'dense' | 'banded';

export interface JacobianPlan {
  method: JacobianMethod;
  matrixSize: number;
  halfWidth: number;
  reach: number;
  colours: number;
  cost: number;
}

/** Two triangular solves. Each row waits for the one before, which counts as operations too. */
function solveCost(factor: SparseFactor | undefined): number {
  return factor ? 8 * factor.values.length + 40 * factor.order.length : 0;
}

/** The linear family takes one product with its second matrix, and the rest with its first. */
function productsCost({ contour }: ContourValues): number {
  const [repeated = 0, single = 0] = contour?.matrices?.map(entriesIn) ?? [];
  return 6 * ((LINEAR_TERMS - 1) * repeated + single);
}

function flowCost({ costs }: CompiledKernel, settings: ContourValues, mass?: SparseFactor): number {
  const { flowSteps, preconditioner } = settings;
  return (
    costs.start + productsCost(settings) + flowSteps * (costs.step + solveCost(preconditioner)) + solveCost(mass) / 4
  );
}

export function forceCost(compiled: CompiledKernel, settings: ContourValues, mass?: SparseFactor): number {
  const { costs } = compiled;
  const startReverse =
    compiled.structure.isDeclared || settings.standIn ? costs.startReverse + productsCost(settings) : 0;
  const reverse = settings.flowSteps * (costs.stepReverse + solveCost(settings.preconditioner));
  return flowCost(compiled, settings, mass) + costs.finish + reverse + startReverse + solveCost(mass) / 4;
}

/** What it costs to know Re S on every step, beside the force. */
export function valueCost({ costs }: CompiledKernel, { flowSteps }: ContourValues): number {
  return (flowSteps + 1) * costs.stepAction;
}

/** Without log det J. */
export function observeCost(compiled: CompiledKernel, settings: ContourValues, mass?: SparseFactor): number {
  return flowCost(compiled, settings, mass) + compiled.costs.observe + 6 * compiled.size;
}

function determinantCost(size: number, halfWidth: number): number {
  const updates = Math.min(size ** 3 / 3, 1.5 * size * halfWidth ** 2);
  return 6 * updates + 12 * bandLayout(size, halfWidth).entries + 100 * size;
}

/** Of the start contour and so many steps of the flow. */
export function jacobianShape({ structure: { start, step }, size }: CompiledKernel, flowSteps: number): JacobianShape {
  return composeShapes([start, ...Array<JacobianShape>(flowSteps).fill(step)], size);
}

export function planJacobian(
  compiled: CompiledKernel,
  settings: ContourValues,
  choice: JacobianChoice = 'cheapest',
): JacobianPlan {
  const { size, structure, costs } = compiled;
  const { flowSteps, preconditioner } = settings;
  const shape = jacobianShape(compiled, flowSteps);
  const free = { matrixSize: 0, halfWidth: 0, reach: 0, colours: 0, cost: 0 };
  if (shape.kind === 'unit') return { method: JacobianMethod.None, ...free };
  if (flowSteps === 0 && structure.isDeclared && !settings.standIn && choice === 'cheapest') {
    return { method: JacobianMethod.Declared, ...free };
  }
  const tangents = (reach: number): JacobianPlan => {
    const colours = Math.min(size, 2 * reach + 1);
    const perTangent = 6 * size + productsCost(settings) + flowSteps * (costs.stepTangent + solveCost(preconditioner));
    const cost = colours * perTangent + determinantCost(size, reach);
    return { method: JacobianMethod.Tangents, matrixSize: size, halfWidth: reach, reach, colours, cost };
  };
  const dense = tangents(size - 1);
  let banded = tangents(shape.halfWidth);

  const sameOrder = preconditioner?.order.every((variable, position) => variable === structure.order[position]);
  if (preconditioner && sameOrder && structure.hessianWidth !== undefined) {
    const reach = Math.max(structure.hessianWidth, halfWidthOfFactor(preconditioner));
    const perSite = 2 * flowSteps - 1;
    const [matrixSize, colours] = [size * perSite, Math.min(size, 2 * reach + 1)];
    const halfWidth = Math.min(matrixSize - 1, reach * perSite + 3);
    const cost = colours * flowSteps * (costs.hessianTimes + 60 * size) + determinantCost(matrixSize, halfWidth);
    banded = { method: JacobianMethod.System, matrixSize, halfWidth, reach, colours, cost };
  }
  return choice === 'banded' || (choice === 'cheapest' && banded.cost < dense.cost) ? banded : dense;
}
