import { withAnglesApart } from '../linear/angles';
import { toWhite } from '../linear/factor';
import type { Chain } from '../sampler/jobs';
import type { Start } from '../sampler/settings';
import { leastBy } from '../stats/descriptive';
import { STARTS } from './policy';
import type { Task } from './task';
import type { Walkers } from './walkers';

/** Some of the walkers. Every other one is the furthest from those so far, so that no basin that was found is left out. */
export function diverseChains({ problem: { periods } }: Task, walkers: Walkers, count: number): Chain[] {
  const points = periods ? withWhiteReals(walkers, periods) : walkers.chains.map(({ position }) => position);
  const gap = (difference: number, i: number): number =>
    periods?.[i] ? Math.sin((Math.PI * difference) / periods[i]) : difference;
  const distances = points.map(() => Infinity);
  const left = new Set(points.keys());
  return Array.from({ length: Math.min(count, walkers.count) }, (_, k) => {
    const chosen = k % 2 === 0 ? [...left][0] : leastBy([...left], (walker) => -distances[walker]);
    left.delete(chosen);
    for (const walker of left) {
      const distance = points[walker].reduce((sum, value, i) => sum + gap(value - points[chosen][i], i) ** 2, 0);
      distances[walker] = Math.min(distances[walker], distance);
    }
    return walkers.chains[chosen];
  });
}

/** The walkers' angles as they are, and their real variables in white coordinates. */
function withWhiteReals(walkers: Walkers, periods: readonly number[]): Float64Array[] {
  const matrix = withAnglesApart(walkers.sampler.mass.matrix, periods);
  return walkers.points().map((x) => toWhite(matrix, x).map((y, i) => (periods[i] ? x[i] : y)));
}

/** None lies in a slight cell: chains that lingered there would give it far more than its share. */
export function chooseStarts(task: Task, all: Walkers): Start[] {
  const walkers = all.fork();
  walkers.leaveSlightCells();
  // Adding zero turns −0 into the 0 that a file would hold.
  return diverseChains(task, walkers, STARTS.count).map(({ position, tau }) => ({
    position: [...position].map((y) => y + 0),
    tau,
  }));
}
