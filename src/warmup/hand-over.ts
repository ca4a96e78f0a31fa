import type { Settings, Start } from '../sampler/settings';
import type { Candidate } from './candidates';
import type { Tuning } from './context';
import { passageOf } from './mixing';
import { best, clamp } from './numbers';
import type { Walkers } from './walkers';

const STARTS = 32;

/** Every other start is the walker furthest from those so far, so that each basin that was found gets a chain. */
function chooseStarts({ problem: { period } }: Tuning, walkers: Walkers): Start[] {
  const points = period ? walkers.points() : walkers.chains.map(({ position }) => position);
  const gap = period
    ? (difference: number) => Math.sin((Math.PI * difference) / period)
    : (difference: number) => difference;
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
export function handOver(tuning: Tuning, { walkers, pilot, ...findings }: Candidate): Settings {
  // A few passages across the τ range make a chain forget the basin in which it began.
  const passage = passageOf(walkers, pilot.stretch);
  const burnIn = Math.ceil(clamp(Math.max(4 * passage, findings.mixingTime ?? 0), 60, 3000));
  return { ...walkers.sampler, starts: chooseStarts(tuning, walkers), burnIn, ...findings };
}
