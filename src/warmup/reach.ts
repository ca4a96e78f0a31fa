// Whether a flow could pay at all, from the size of the problem, before its kernel is compiled.
import { costOf } from './pilot-run';
import { FLOW } from './policy';
import type { Task } from './task';
import type { Trial } from './trial';

/** The columns of a flow's Jacobian that take a pass each. A band needs fewer than N. */
function columnsOf({ action: { size, halfWidth } }: Pick<Task, 'action'>): number {
  return Math.min(size, FLOW.reach.bandFactor * (halfWidth + 1));
}

/** Where det J of one sample takes seconds, no flow is tried. */
export function isFlowInReach(task: Pick<Task, 'action'>): boolean {
  return task.action.size * columnsOf(task) ** 2 < FLOW.reach.mostOperations;
}

/** Whether a flow that took away all of the sign problem would repay its work, on top of a learnt contour. */
export function mayFlowPay(task: Pick<Task, 'action'>, learnt: Trial): boolean {
  const { forces, forcesPerColumn } = FLOW.reach;
  const trajectory = learnt.walkers.sampler.leapfrogSteps + 1;
  const slowdown = forces + (forcesPerColumn * columnsOf(task)) / trajectory;
  return costOf(learnt) === Infinity || slowdown * learnt.pilot.estimates.averagePhase ** 2 < 1;
}
