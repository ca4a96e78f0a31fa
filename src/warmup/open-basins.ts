// With many variables the chains run far above the floor of the potential, and most of its minima are no obstacle to
// them. Jumps would then only cost, and they cost much.
import { descend } from '../basins/descend';
import { SCOUTS } from '../basins/policy';
import { Random } from '../hmc/random';
import { turnedTowards } from '../learning/symmetry';
import { freshChain } from '../sampler/jobs';
import { terrainOf } from './chart';
import { OPEN_BASINS, STEP } from './policy';
import { tuneStep } from './step-size';
import type { Task } from './task';
import type { Walkers } from './walkers';

/**
 * Whether walkers that start at the bottom of each basin soon find the leading one, by trajectories alone. By detailed
 * balance they then enter it as readily, in proportion to its weight.
 */
export async function areBasinsOpen(task: Task, charted: Walkers): Promise<boolean> {
  const { fewestVariables, looks, trajectories, leastWalkers, share } = OPEN_BASINS;
  const { mixture, mass, flowSteps, symmetry } = charted.sampler;
  if (!mixture || flowSteps > 0 || task.problem.size < fewestVariables) return false;
  const [leader, ...others] = mixture.components;

  const walkers = charted.fork({ mixture: undefined });
  await tuneStep(walkers, STEP.rough);
  walkers.chains = Array.from({ length: Math.max(charted.count, leastWalkers * others.length) }, (_, walker) =>
    freshChain({ ...charted.chains[0], random: Random.fromLabels('open basins', task.seed, walker).state() }),
  );
  const homes = walkers.chains.map((_, walker) => others[walker % others.length]);
  walkers.setMass(
    mass,
    homes.map(({ centre }) => centre),
  );
  const terrain = terrainOf(task, walkers);
  const hasLeft = homes.map(() => false);
  for (let look = 0; look < looks; look++) {
    await walkers.advance(trajectories);
    const [points, open] = [walkers.points(), [...homes.keys()].filter((walker) => !hasLeft[walker])];
    const ends = descend(
      terrain,
      open.map((walker) => ({ start: points[walker], firstStep: SCOUTS.firstStep })),
    );
    // The search may list several points of one orbit, and turns join those.
    const places = ends.map(({ point }) => (symmetry ? turnedTowards(point, leader.centre, symmetry) : point));
    const cells = charted.cells(places) ?? [];
    open.forEach((walker, k) => (hasLeft[walker] = ends[k].ending === 'settled' && cells[k] === leader));
    const isOpen = (basin: (typeof others)[number]): boolean => {
      const own = hasLeft.filter((_, walker) => homes[walker] === basin);
      return own.filter(Boolean).length >= share * own.length;
    };
    if (others.every(isOpen)) return true;
  }
  return false;
}
