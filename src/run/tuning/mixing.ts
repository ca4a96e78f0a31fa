import { originalCoordinates } from '../../hmc/mass';
import { TRACE } from '../jobs';
import { workOf } from '../work';
import type { Tuning } from './context';
import { traceWidth } from './equilibrate';
import { clamp, correlation, mean } from './numbers';
import type { Walkers } from './walkers';

/** Walkers mix if their means early and late in a stretch are correlated by less than this. */
const MEMORY = 0.5;
/** Nominal seconds that the longest test of mixing may take. */
const BUDGET = 2;

/** What tells basins apart: the potential, each coordinate (its sine and cosine, for angles), and their sums. */
export function featuresOf({ problem: { period } }: Tuning, walkers: Walkers, row: Float64Array): number[] {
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

/**
 * Walkers that mix slowly are fine, since a run sees that in its autocorrelation. Only those that never do are not.
 * `passage` is the number of trajectories that one takes to cross the τ range.
 */
export async function basinsMix(tuning: Tuning, walkers: Walkers, passage = 0): Promise<boolean> {
  const affordable = BUDGET / (walkers.count * workOf(walkers.compiled, walkers.sampler).trajectory);
  const first = clamp(10 * passage, 108, Math.max(108, 2 * affordable));
  for (let trajectories = first; ; trajectories *= 4) {
    if (await walkersMix(tuning, walkers, trajectories)) return true;
    if ((trajectories > first && 4 * trajectories > affordable) || trajectories > 100 * first || tuning.isHurried()) return false;
  }
}
