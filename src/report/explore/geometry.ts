import type { Problem } from '../../model/problem';
import { type Measure, withMeasure } from '../../run/remeasure';
import { type SaddleSearch, searchSaddles } from '../../saddles/search';
import { periodOf, wrap } from '../../periods';
import { restoreSampler } from '../../sampler/settings';
import type { Pair } from '../../stats';
import { spreadOf } from './collector';
import type { ContourCurve, Exploration, KeptSample } from './exploration';

const CONTOUR_POINTS = 400;
/** Enough to find, most times, a saddle with a share of 1%. */
export const SADDLE_SAMPLES = 200;

/** Adds what lies in the complex plane: z of each sample and, for one variable, the contour itself. */
export function withGeometry(exploration: Exploration, problem: Problem): Promise<Exploration> {
  const { settings } = exploration.result;
  const { period, periods } = problem;
  const samples = exploration.samples.map((sample) => ({
    ...sample,
    x: sample.x.map((entry, i) => wrap(entry, periodOf(periods, i))),
  }));
  return withMeasure(problem, settings, { engine: 'wasm', threads: 1, jacobian: false }, async (measure) => {
    const { flowed } = await measure(samples.map(({ x, tau }) => ({ x: Float64Array.from(x), tau })));
    const contours: ContourCurve[] = [];
    for (const tau of problem.size === 1 && samples.length > 0 ? new Set([0, ...settings.tau]) : []) {
      contours.push(await contourAt(tau, spanOf(samples, tau, period), measure));
    }
    return { ...exploration, samples: samples.map((sample, k) => ({ ...sample, z: pairsOf(flowed[k]) })), contours };
  });
}

/** The samples must have their z. */
export function saddlesOf(
  { samples, result }: Exploration,
  problem: Problem,
  count = SADDLE_SAMPLES,
  signal?: AbortSignal,
): Promise<SaddleSearch> {
  const followed = spreadOf(samples, count).map(({ x, z = [], action }) => ({ x, z, action }));
  return searchSaddles(problem, followed, { preconditioner: restoreSampler(result.settings).preconditioner, signal });
}

function pairsOf(values: Float64Array): Pair[] {
  return Array.from({ length: values.length / 2 }, (_, i) => [values[2 * i], values[2 * i + 1]]);
}

/** The x to draw: a period, or somewhat more than the samples cover. The flow stretches it; the start is not stretched. */
function spanOf(samples: KeptSample[], tau: number, period: number | undefined): Pair {
  if (period !== undefined) return [-period / 2, period / 2];
  const values = samples.map(({ x }) => x[0]);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = (tau === 0 ? 4 : 0.5) * (high - low || 1);
  return [low - margin, high + margin];
}

async function contourAt(tau: number, [low, high]: Pair, measure: Measure): Promise<ContourCurve> {
  const grid = Array.from({ length: CONTOUR_POINTS + 1 }, (_, k) => low + ((high - low) * k) / CONTOUR_POINTS);
  const { flowed, valid } = await measure(grid.map((x) => ({ x: Float64Array.of(x), tau })));
  const pieces: Pair[][] = [[]];
  flowed.forEach((z, k) => {
    if (valid[k] && z.every(Number.isFinite)) pieces[pieces.length - 1].push(pairsOf(z)[0]);
    else pieces.push([]);
  });
  return { tau, pieces: pieces.filter((piece) => piece.length > 1) };
}
