import { type Start, storeSettings } from '../../sampler/settings';
import { clamp, leastBy } from '../../stats/descriptive';
import { type HandOver, handOver } from '../hand-over';
import { crossingTime } from '../mixing-test';
import { STARTS } from '../policy';
import type { Stage } from '../stage';
import type { Task } from '../task';
import type { Walkers } from '../walkers';
import type { Compared } from './comparison';

/** Freezes the winner, and chooses where its chains start. */
export const starts: Stage<Task & Compared, HandOver> = {
  name: 'starts',
  async run(state) {
    const { walkers, pilot, mixing, massSlope } = state.winner;
    const { crossings, least, most } = STARTS.burnIn;
    const forgetting = Math.max(crossings * crossingTime(walkers, pilot.segment), mixing.mixingTime ?? 0);
    const burnIn = Math.ceil(clamp(forgetting, least, most));
    const settings = storeSettings(walkers.sampler, { starts: chooseStarts(state, walkers), burnIn, massSlope });
    return { found: handOver(state, settings, mixing), saw: `a burn-in of ${burnIn} trajectories` };
  },
};

/** Every other start is the walker furthest from those so far, so that each basin that was found gets a chain. */
export function chooseStarts({ problem: { period } }: Task, walkers: Walkers): Start[] {
  const points = period ? walkers.points() : walkers.chains.map(({ position }) => position);
  const gap = (difference: number): number => (period ? Math.sin((Math.PI * difference) / period) : difference);
  const distances = points.map(() => Infinity);
  const left = new Set(points.keys());
  return Array.from({ length: Math.min(STARTS.count, walkers.count) }, (_, k) => {
    const chosen = k % 2 === 0 ? [...left][0] : leastBy([...left], (walker) => -distances[walker]);
    left.delete(chosen);
    for (const walker of left) {
      const distance = points[walker].reduce((sum, value, i) => sum + gap(value - points[chosen][i]) ** 2, 0);
      distances[walker] = Math.min(distances[walker], distance);
    }
    const { position, tau } = walkers.chains[chosen];
    // Adding zero turns −0 into the 0 that a file would hold.
    return { position: [...position].map((y) => y + 0), tau };
  });
}
