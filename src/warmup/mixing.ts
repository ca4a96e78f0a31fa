import { originalCoordinates } from '../hmc/mass';
import { TRACE } from '../sampler/jobs';
import type { Settings } from '../sampler/settings';
import { workOf } from '../sampler/work';
import type { Tuning } from './context';
import { traceWidth } from './equilibrate';
import { clamp, correlation, mean, median, spread } from './numbers';
import type { Stretch, Walkers } from './walkers';

/** Walkers mix if their means early and late in a stretch are correlated by less than this. */
const MEMORY = 0.5;
/** In standard deviations of the walkers' means. */
const LONER = 5;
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
    return rows.map((own) =>
      own.map((row) => featuresOf(tuning, walkers, row)).reduce((sum, next) => sum.map((value, k) => value + next[k])),
    );
  };
  const early = await meanFeatures();
  await walkers.advance(stride * looks);
  const late = await meanFeatures();

  // Among many features, the largest correlation of noise alone is about this large.
  const noise = Math.sqrt((2 * Math.log(early[0].length)) / walkers.count);
  return early[0].every((_, k) => {
    const [before, after] = [early, late].map((sums) => sums.map((own) => own[k]));
    return !(correlation(before, after) > clamp(noise + 0.3, MEMORY, 0.9)) && !hasLoner(before, after);
  });
}

/** One walker in a rare basin hardly moves a correlation, but stands apart from the rest both times. */
function hasLoner(before: number[], after: number[]): boolean {
  const [first, second] = [before, after].map((values) => {
    const [centre, width] = [median(values), spread(values)];
    return values.map((value) => (value - centre) / width);
  });
  return first.some(
    (score, walker) => Math.min(score, second[walker]) > LONER || Math.max(score, second[walker]) < -LONER,
  );
}

export type Mixing = Pick<Settings, 'basinsMix' | 'mixingTime'>;

/** Tests ever longer stretches. Walkers that mix slowly only ask for a long run; those that never do, spoil any. */
export async function testMixing(tuning: Tuning, source: Walkers): Promise<Mixing> {
  if (source.mayHaveLostBasin) return { basinsMix: false };
  const walkers = source.fork();
  const affordable = BUDGET / (walkers.count * workOf(walkers.compiled, walkers.sampler).trajectory);
  const passage = passageOf(walkers, await walkers.advance(60));
  const first = Math.ceil(clamp(10 * passage, 108, Math.max(108, 2 * affordable)));
  for (let trajectories = first; ; trajectories *= 4) {
    if (await walkersMix(tuning, walkers, trajectories)) {
      return { basinsMix: true, mixingTime: trajectories > first ? trajectories : undefined };
    }
    if (tuning.isHurried()) return { basinsMix: true, mixingTime: 16 * trajectories };
    const isSpent =
      trajectories > first
        ? 4 * trajectories > affordable
        : first > 1.5 * affordable && walkers.sampler.stepSize < 0.05;
    if (isSpent || trajectories > 100 * first) return { basinsMix: false };
  }
}

/** The trajectories that a walker takes to cross the τ range, or zero at fixed τ. */
export function passageOf({ sampler: { tau } }: Walkers, { trajectories, crossings }: Stretch): number {
  return tau[1] > tau[0] ? trajectories / (crossings + 1) : 0;
}
