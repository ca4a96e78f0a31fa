import type { Settings, Start } from '../settings';
import type { Candidate } from './candidates';
import type { Tuning } from './context';
import { best, clamp } from './numbers';
import { passageOf } from './pilot';
import type { Walkers } from './walkers';

const STARTS = 32;

/** Every other start is the walker furthest from those so far, so that each basin that was found gets a chain. */
function chooseStarts({ problem: { period } }: Tuning, walkers: Walkers): Start[] {
  const points = period ? walkers.points() : walkers.chains.map(({ position }) => position);
  const gap = period ? (difference: number) => Math.sin((Math.PI * difference) / period) : (difference: number) => difference;
  const distances = points.map(() => Infinity);
  const left = new Set(points.keys());
  return Array.from({ length: Math.min(STARTS, walkers.count) }, (_, k) => {
    const chosen = k % 2 === 0 ? [...left][0] : best([...left], (walker) => -distances[walker]);
    left.delete(chosen);
    for (const walker of left) {
      const distance = points[walker].reduce((sum, value, i) => sum + gap(value - points[chosen][i]) ** 2, 0);
      distances[walker] = Math.min(distances[walker], distance);
    }
    const { position, tau } = walkers.chains[chosen];
    return { position: [...position], tau };
  });
}

/** Freezes a candidate. */
export function handOver(tuning: Tuning, { walkers, pilot, massSlope, basinsMix }: Candidate): Settings {
  const { tau } = walkers.sampler;
  // A few passages across the τ range make a chain forget the basin in which it began.
  const passage = passageOf(pilot);
  const burnIn = Math.ceil(clamp(4 * passage, 60, 3000));
  if (process.env.THIMBLE_DEBUG) console.error((performance.now()/1000).toFixed(1), 'final', tau, 'cost', pilot.cost.toExponential(1), 'passage', passage); // DEBUG
  return { ...walkers.sampler, starts: chooseStarts(tuning, walkers), burnIn, basinsMix, massSlope };
}
