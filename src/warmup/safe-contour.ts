// A learnt contour gives the same integral as the real plane only if nothing lies between the two.
import { Terrain } from '../basins/terrain';
import { type LearntContour, scaled } from '../contour/learnt';
import { Random } from '../hmc/random';
import { WALL } from '../learning/policy';
import { hasWall } from '../learning/wall';
import { hasReals } from '../periods';
import { terrainOf } from './chart';
import { crossingsOf } from './crossings';
import { LEARNING } from './policy';
import type { Task } from './task';
import { equilibrate, thermalise } from './thermalise';
import type { Walkers } from './walkers';

/** Whether the weight dies away around the walkers, on their start contour and on the way to it. Angles have no ends. */
export function isWalledIn(task: Task, walkers: Walkers): boolean {
  if (!hasReals(task.problem.periods)) return true;
  const { ground } = terrainOf(task, walkers, 0);
  const { contour } = walkers.sampler;
  const stages = contour ? WALL.shares.map((share) => scaled(contour, share)) : [undefined];
  const terrains = stages.map((stage) => new Terrain({ ...ground, contour: { flowSteps: 0, contour: stage } }));
  return hasWall(terrains, walkers.points(), Random.fromLabels('wall', task.seed));
}

/**
 * Walkers in equilibrium on the contour, or as far towards it as is safe. `near` are close to that already, unless they
 * have run away on it, so a shorter way begins from those that are `unlearnt`.
 */
export async function asFarAsIsSafe(
  task: Task,
  learnt: LearntContour,
  { near, unlearnt }: { near: Walkers; unlearnt: Walkers },
): Promise<{ walkers: Walkers; share: number } | undefined> {
  for (const share of LEARNING.retreats) {
    const walkers = await (share === 1 ? near : unlearnt).forkOnKernel(task, {
      contour: scaled(learnt, share),
      mixture: undefined,
      largestKick: near.sampler.largestKick,
    });
    walkers.catalogue = undefined;
    const settle = share === 1 ? thermalise : equilibrate;
    if (!isWalledIn(task, walkers) || (await settle(task, walkers)) !== 'stationary') continue;
    if (crossingsOf(task, walkers).length === 0) return { walkers, share };
  }
  return undefined;
}
