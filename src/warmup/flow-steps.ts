// How many Euler steps a flow time needs.
import { localRate } from '../basins/rate';
import { EULER } from './policy';
import type { Task } from './task';
import type { Segment, Walkers } from './walkers';

/** Whether the walkers met the contour's cut more than rarely. */
export function meetsCut({ cut, trajectories }: Segment): boolean {
  return cut > Math.max(1, EULER.cutRate * trajectories);
}

/** The fewest that follow a flow of this rate. */
export function accurateSteps(tau: number, rate: number): number {
  return Math.ceil((tau * rate) / EULER.longest);
}

/**
 * The fewest that are stable at every walker. A basin in which the step is not would shrink to a spike that no chain
 * finds, and its share of the integral would be lost unseen.
 */
export async function stableSteps(
  { action }: Task,
  walkers: Walkers,
  tau: number,
  limit = EULER.stable,
): Promise<number> {
  const { flow, preconditioner } = walkers.sampler;
  // The tamed flow slows down by itself wherever the action is steep.
  if (flow === 'tamed') return 1;
  // A slight basin is followed by scouts, who tell if it is lost. It must not set the cost of all the rest.
  const counting = walkers.fork();
  counting.leaveSlightCells();
  const rates = (await counting.flowed()).map((z) => localRate(action, z, preconditioner));
  return Math.ceil((tau * Math.max(0, ...rates)) / limit);
}

/** The steps with which these walkers should go on to `tau`. */
export async function stepsFor(task: Task, walkers: Walkers, tau: number): Promise<number> {
  const { flowSteps, tau: range } = walkers.sampler;
  const inProportion = Math.max(flowSteps, Math.round((EULER.keptShare * flowSteps * tau) / range[1]));
  return Math.max(flowSteps <= 1 ? 1 : inProportion, Math.min(await stableSteps(task, walkers, tau), EULER.mostSteps));
}
