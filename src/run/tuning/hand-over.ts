import type { Settings, Start } from '../settings';
import { workOf } from '../work';
import type { Candidate } from './candidates';
import type { Tuning } from './context';
import { best, clamp } from './numbers';
import { walkersMix } from './pilot';
import type { Walkers } from './walkers';

const STARTS = 32;
/** Nominal seconds that the test of mixing may take. */
const MIXING_BUDGET = 3;

/** Walkers that mix slowly are fine, since a run sees that in its autocorrelation. Only those that never do are not. */
async function basinsMix(tuning: Tuning, source: Walkers): Promise<boolean> {
  const walkers = source.fork();
  const sweep = walkers.count * workOf(walkers.compiled, walkers.sampler).trajectory;
  for (let trajectories = 108; ; trajectories *= 5) {
    if (await walkersMix(tuning, walkers, trajectories)) return true;
    const isSpent = 5 * trajectories * sweep > MIXING_BUDGET && trajectories > 500;
    if (isSpent || trajectories > 10_000 || tuning.isHurried()) return false;
  }
}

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
export async function handOver(tuning: Tuning, { walkers, pilot, massSlope }: Candidate, lowest: Walkers): Promise<Settings> {
  tuning.report('testing that the chains mix');
  const { tau, measureEvery } = walkers.sampler;
  const { trajectories, crossings } = pilot.stretch;
  // A few passages across the τ range make a chain forget the basin in which it began.
  const passage = tau[1] > tau[0] ? trajectories / (crossings + 1) : 0;
  const burnIn = Math.ceil(clamp(Math.max(4 * passage, 10 * measureEvery), 60, 3000));
  if (process.env.THIMBLE_DEBUG) console.error((performance.now()/1000).toFixed(1), 'final', tau, 'cost', pilot.cost.toExponential(1), 'passage', passage); // DEBUG
  return { ...walkers.sampler, starts: chooseStarts(tuning, walkers), burnIn, basinsMix: await basinsMix(tuning, lowest), massSlope };
}
