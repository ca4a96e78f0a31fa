import { originalCoordinates } from '../../hmc/mass';
import { Accumulator, entriesOf, estimate, type Estimates } from '../../stats';
import { TRACE } from '../jobs';
import { workOf } from '../work';
import type { Tuning } from './context';
import { traceWidth } from './equilibrate';
import { clamp, mean } from './numbers';
import type { Stretch, Walkers } from './walkers';

/** A pilot's estimate of its own error means something only with its average phase this many errors from zero. */
const RESOLVED = 4;
/** Walkers mix if their means early and late in a stretch are correlated by less than this. */
const MEMORY = 0.5;

/** A short measured run, and what it says of the sampler. */
export interface Pilot {
  stretch: Stretch;
  estimates: Estimates;
  /** The largest error, squared, that a nominal second would give. Infinite if the phase is lost in noise. */
  cost: number;
}

export function judgePilot(walkers: Walkers, stretch: Stretch): Pilot {
  const accumulator = new Accumulator({ observables: walkers.compiled.observables, chains: walkers.count, tau: walkers.sampler.tau });
  stretch.rows.forEach((rows, chain) => accumulator.add(chain, rows));
  const estimates = estimate(accumulator);
  const { averagePhase, averagePhaseError, largestError, effectiveSamples } = estimates;
  const variance = largestError > 0 ? largestError ** 2 : 1 / effectiveSamples;
  return { stretch, estimates, cost: averagePhase > RESOLVED * averagePhaseError ? variance * stretch.work : Infinity };
}

/** Measures for about `budget` nominal seconds, and at least `leastSamples` in all. */
export async function runPilot(walkers: Walkers, budget: number, leastSamples: number): Promise<Pilot> {
  const { trajectory, measurement } = workOf(walkers.compiled, walkers.sampler);
  const { measureEvery } = walkers.sampler;
  const affordable = budget / (measureEvery * trajectory + measurement);
  const perWalker = Math.ceil(Math.max(leastSamples, Math.min(affordable, 2 ** 19)) / walkers.count);
  return judgePilot(walkers, await walkers.advance(perWalker * measureEvery, { measure: 'withJacobian' }));
}

/** Cauchy's theorem makes every valid contour give the same answer. */
export function disagree(a: Pilot, b: Pilot): boolean {
  if (a.cost === Infinity || b.cost === Infinity) return false;
  const [first, second] = [a, b].map(({ estimates }) => Object.values(estimates.observables).flatMap(entriesOf));
  return first.some(({ value, error }, k) =>
    [0, 1].some((part) => {
      const allowed = 6 * Math.hypot(error[part], second[k].error[part]) + 1e-9 * Math.hypot(...value);
      return Math.abs(value[part] - second[k].value[part]) > allowed;
    }),
  );
}

/** What tells basins apart: the potential, each coordinate (its sine and cosine, for angles), and their sums. */
function featuresOf({ problem: { period } }: Tuning, walkers: Walkers, row: Float64Array): number[] {
  const position = row.subarray(TRACE.position);
  if (!period) return [row[TRACE.value], mean(position), ...position];
  const angles = originalCoordinates(walkers.sampler.mass, position).map((x) => (2 * Math.PI * x) / period);
  const [sines, cosines] = [angles.map(Math.sin), angles.map(Math.cos)];
  return [row[TRACE.value], mean(sines), mean(cosines), ...sines, ...cosines];
}

/**
 * Whether the walkers forget where they were within `trajectories`. If some are held in basins of their own, their
 * means in the first and the last third of the stretch are alike, and unlike the others'.
 */
export async function walkersMix(tuning: Tuning, walkers: Walkers, trajectories = 36): Promise<boolean> {
  const width = traceWidth(walkers);
  const looks = 12;
  const stride = Math.ceil(trajectories / 3 / looks);
  const meanFeatures = async (): Promise<number[][]> => {
    const rows: Float64Array[][] = walkers.chains.map(() => []);
    for (let look = 0; look < looks; look += stride === 1 ? looks : 1) {
      if (stride > 1) await walkers.advance(stride - 1);
      const { traces } = await walkers.advance(stride === 1 ? looks : 1, { trace: true });
      traces.forEach((trace, walker) => {
        for (let at = 0; at < trace.length; at += width) rows[walker].push(trace.subarray(at, at + width));
      });
    }
    return rows.map((own) => own.map((row) => featuresOf(tuning, walkers, row)).reduce((sum, next) => sum.map((value, k) => value + next[k])));
  };
  const early = await meanFeatures();
  await walkers.advance(stride * looks);
  const late = await meanFeatures();

  // Among many features, the largest correlation of noise alone is about this large.
  const noise = Math.sqrt((2 * Math.log(early[0].length)) / walkers.count);
  return early[0].every((_, k) => !(correlation(early.map((sums) => sums[k]), late.map((sums) => sums[k])) > clamp(noise + 0.3, MEMORY, 0.9)));
}

export function correlation(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const [meanA, meanB] = [mean(a), mean(b)];
  let [aa, ab, bb] = [0, 0, 0];
  for (let i = 0; i < a.length; i++) {
    aa += (a[i] - meanA) ** 2;
    ab += (a[i] - meanA) * (b[i] - meanB);
    bb += (b[i] - meanB) ** 2;
  }
  return ab / Math.sqrt(aa * bb);
}
