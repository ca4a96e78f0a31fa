import { setImmediate } from 'node:timers/promises';
import type { Pair } from '../graph/complex';
import { CompiledAction } from '../kernel/compiled-action';
import { canPrecondition, Rates } from '../kernel/preconditioner';
import { scalarFactor, type SparseFactor } from '../linear/factor';
import type { Problem } from '../model/problem';
import { periodOf, wrap } from '../periods';
import { Catalogue, type Entry } from './catalogue';
import { Landscape } from './landscape';
import { raysFrom } from './thimbles';

export interface Saddle {
  /** Angles are taken to within half a period of zero. */
  z: Pair[];
  action: Pair;
  /** The fraction of the samples that reach it. They are counted, not weighted. */
  share: number;
  /** |dS/dz|. */
  residual: number;
  /** The x whose flow ends at this saddle: where its dual thimble meets the start contour. */
  origin: number[];
  /** Whether the Hessian is singular. With a continuous symmetry, this entry stands for a whole orbit. */
  degenerate: boolean;
  /** For one variable: the curves from the saddle that make up its thimble, and those that make up the dual. */
  thimble?: Pair[][];
  dualThimble?: Pair[][];
}

export interface SaddleSearch {
  /** The largest share comes first. */
  saddles: Saddle[];
  /** How many samples were followed. */
  samples: number;
  /** The fraction of them that reached no saddle that could be shown to contribute. */
  unassigned: number;
}

export interface FlowedSample {
  x: readonly number[];
  z: readonly Pair[];
  /** Re S(z). */
  action: number;
}

export interface SearchOptions {
  /** The run's A⁻¹, if it had one. */
  preconditioner?: SparseFactor;
  signal?: AbortSignal;
}

/** The samples whose Hessians set the metric. */
const METRIC_SAMPLES = 8;
/** No mode is sped up by more than this. */
const STIFFEST = 1e7;

/** The contributing saddles that these samples lead to. */
export async function searchSaddles(
  problem: Problem,
  samples: readonly FlowedSample[],
  { preconditioner, signal }: SearchOptions = {},
): Promise<SaddleSearch> {
  // The lowest samples are the nearest to their saddles, so they are the best to find them from.
  const sorted = [...samples].sort((a, b) => a.action - b.action);
  const derivatives = await CompiledAction.compile(problem);
  const landscape = new Landscape(problem, derivatives, preconditioner ?? metricFor(derivatives, sorted));
  const catalogue = new Catalogue(landscape);
  const counts = new Map<Entry, number>();
  let lost = 0;
  for (const { x, action } of sorted) {
    await setImmediate();
    signal?.throwIfAborted();
    const entry = catalogue.follow(x, action);
    if (entry) counts.set(entry, (counts.get(entry) ?? 0) + 1);
    else lost++;
  }
  const saddles = [...counts].map(([entry, count]) => describe(landscape, entry, count / samples.length, problem));
  saddles.sort((a, b) => b.share - a.share || a.action[0] - b.action[0]);
  return { saddles, samples: samples.length, unassigned: lost && lost / samples.length };
}

/**
 * Which saddles contribute does not depend on the metric, away from a Stokes line. So the search is preconditioned
 * even where the run was not: under the plain flow of a stiff action, the fast modes overflow before the slow ones move.
 */
function metricFor(derivatives: CompiledAction, sorted: readonly FlowedSample[]): SparseFactor {
  if (!canPrecondition(derivatives)) return scalarFactor(derivatives.size);
  // High samples may lie next to a zero of the weight, where the Hessian is huge.
  const stride = Math.ceil(sorted.length / 2 / METRIC_SAMPLES);
  const low = sorted.filter((_, k) => k % stride === 0).slice(0, METRIC_SAMPLES);
  const rates = new Rates(
    derivatives,
    low.map(({ z }) => Float64Array.from(z.flat())),
  );
  if (!(rates.fastest > 0 && rates.fastest < Infinity)) return scalarFactor(derivatives.size);
  return rates.preconditioner(rates.fastest / STIFFEST) ?? scalarFactor(derivatives.size, rates.fastest);
}

function describe(landscape: Landscape, { point, origin, isFlat }: Entry, share: number, { periods }: Problem): Saddle {
  const x = Array.from(landscape.xOf(origin as Float64Array));
  return {
    z: x.map((_, i): Pair => [point.z[2 * i], point.z[2 * i + 1]]),
    action: [point.height, point.phase],
    share,
    residual: landscape.residualAt(point),
    origin: x.map((value, i) => wrap(value, periodOf(periods, i))),
    degenerate: isFlat,
    ...(landscape.size === 1 && {
      thimble: raysFrom(landscape, point, 1, isFlat),
      dualThimble: raysFrom(landscape, point, -1, isFlat),
    }),
  };
}
