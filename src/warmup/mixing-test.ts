// Whether walkers pass between the basins that they are in.
import { type Mixing, remembersBasins } from '../diagnose/mixing';
import { withAnglesApart } from '../linear/angles';
import { toWhite } from '../linear/factor';
import { hasReals } from '../periods';
import { TRACE } from '../sampler/jobs';
import { workOf } from '../sampler/work';
import { clamp } from '../stats/descriptive';
import type { Budget } from './budget';
import { MIXING } from './policy';
import type { Segment, Walkers } from './walkers';

/** Whether the walkers forget where they were within `trajectories`. */
export async function walkersMix(walkers: Walkers, trajectories = MIXING.quick): Promise<boolean> {
  const { looks } = MIXING;
  const width = walkers.traceWidth;
  const stride = Math.ceil(trajectories / MIXING.thirds / looks);
  const whitened = whiteningReals(walkers);
  const hasJumped = walkers.chains.map(() => false);
  const advance = async (count: number, trace = false): Promise<Float64Array[]> => {
    const { traces } = await walkers.advance(count, { trace });
    walkers.chains.forEach(({ counts }, walker) => (hasJumped[walker] ||= Boolean(counts.basins?.passages)));
    return traces;
  };
  const meanFeatures = async (): Promise<Float64Array[]> => {
    const [sums, counts] = [walkers.chains.map(() => new Float64Array(width)), walkers.chains.map(() => 0)];
    // A job has a cost of its own, so a short test traces every trajectory, and skips those between its looks.
    const isTracedWhole = stride * looks * width <= MIXING.tracedWhole || stride === 1;
    for (let look = 0; look < looks; look += isTracedWhole ? looks : 1) {
      if (!isTracedWhole) await advance(stride - 1);
      const traces = await advance(isTracedWhole ? stride * looks : 1, true);
      traces.forEach((trace, walker) => (counts[walker] += addRows(sums[walker], trace, stride)));
    }
    return sums.map((sum, walker) => whitened(sum.subarray(TRACE.value).map((total) => total / counts[walker])));
  };
  const early = await meanFeatures();
  await advance(stride * looks);
  const late = await meanFeatures();
  const isSeen = (_: unknown, walker: number): boolean => !Number.isNaN(early[walker][1] + late[walker][1]);
  return early.some(isSeen) && !remembersBasins(early.filter(isSeen), late.filter(isSeen), hasJumped.filter(isSeen));
}

/** Beside angles, the features end with the real variables as they are. In white coordinates a stiff direction counts in full. */
function whiteningReals({ compiled: { periods }, sampler }: Walkers): (features: Float64Array) => Float64Array {
  if (!periods || !hasReals(periods)) return (features) => features;
  const matrix = withAnglesApart(sampler.mass.matrix, periods);
  return (features) => {
    const last = features.subarray(-periods.length);
    last.set(toWhite(matrix, last));
    return features;
  };
}

/** Adds one row in every `stride`, back from the last, where its features are not hidden. Gives their number. */
function addRows(sums: Float64Array, trace: Float64Array, stride: number): number {
  let count = 0;
  for (let row = trace.length - sums.length; row >= 0; row -= stride * sums.length) {
    if (Number.isNaN(trace[row + TRACE.features])) continue;
    for (let column = 0; column < sums.length; column++) sums[column] += trace[row + column];
    count++;
  }
  return count;
}

/**
 * Tests for longer and longer. Walkers that mix slowly only ask for a long run; those that never do, spoil any. Once
 * that is too costly for all of them, it goes on with the `patient` ones, if there are any.
 */
export async function testMixing(source: Walkers, budget: Budget, patient?: Walkers): Promise<Mixing> {
  if (source.mayHaveLostBasin) return { walkers: 'basin-lost' };
  const walkers = source.fork();
  const affordable = affordableLength(walkers, MIXING.work);
  const crossing = walkers.tauVaries ? crossingTime(walkers, await walkers.advance(MIXING.crossingTrajectories)) : 0;
  const mostAtFirst = Math.max(MIXING.shortest, MIXING.firstFactor * affordable);
  const first = Math.ceil(clamp(MIXING.crossings * crossing, MIXING.shortest, mostAtFirst));
  if (await walkersMix(walkers, first)) return { walkers: 'mixed' };

  const isStalled = first > MIXING.stalled.workFactor * affordable && walkers.sampler.stepSize < MIXING.stalled.step;
  const longest = isStalled ? 0 : Math.max(affordable, MIXING.growth * first);
  const longestWithPatience = patient ? affordableLength(patient, MIXING.patient.work) : 0;
  for (let before = first; before <= MIXING.longest * first; before *= MIXING.growth) {
    const length = MIXING.growth * before;
    const tested = length <= longest ? walkers : length <= longestWithPatience ? patient : undefined;
    if (!tested) break;
    const mixes = await budget.optional(() => walkersMix(tested, length));
    if (mixes === undefined) return { walkers: 'unfinished' };
    if (mixes) return { walkers: 'mixed', mixingTime: length };
  }
  return { walkers: 'apart' };
}

function affordableLength(walkers: Walkers, work: number): number {
  return work / (walkers.count * workOf(walkers.compiled, walkers.sampler).trajectory);
}

export function describeMixing({ walkers, mixingTime }: Mixing): string {
  return {
    mixed: mixingTime ? `the walkers mix in ${mixingTime} trajectories` : 'the walkers mix',
    apart: 'the walkers do not mix',
    'basin-lost': 'the flow may have wiped out a basin',
    unwalled: 'the learnt contour has no wall',
    unfinished: 'the walkers have not mixed yet',
  }[walkers];
}

/** The trajectories that a walker takes to cross the τ range, or zero at fixed τ. */
export function crossingTime(walkers: Walkers, { trajectories, crossings }: Segment): number {
  return walkers.tauVaries ? trajectories / (crossings + 1) : 0;
}
