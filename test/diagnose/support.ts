import type { Evidence } from '../../src/diagnose/evidence';
import { gatherEvidence, gatherMerged, type Observed } from '../../src/diagnose/gather';
import { basinsMix, type Mixing } from '../../src/diagnose/mixing';
import { type Crossing, singularities } from '../../src/diagnose/singularities';
import { verdictOf } from '../../src/diagnose/verdict';
import { mergeSummaries, type Summary } from '../../src/stats/index';

export const INTEGRAL = 'synthetic';

/** What goes with a synthetic run, which has only samples. The defaults are those of a healthy one. */
export type Circumstances = Partial<Omit<Observed, 'summary'> & Mixing & { crossings: Crossing[]; neglected: number }>;

export function warmUpOf({
  walkers = 'mixed',
  mixingTime,
  crossings = [],
  neglected = 0,
}: Circumstances = {}): Evidence {
  const checks = { 'basins-mix': basinsMix({ walkers }, 0), singularities: singularities(crossings) };
  const search = { scouts: 1000, reach: 100, complete: true, neglected, basins: [] };
  return { integral: INTEGRAL, observables: 'theirs', samplers: ['AR(1)'], checks, mixingTime, search };
}

export function healthyCounts(trajectories: number) {
  return {
    trajectories,
    crossings: trajectories / 8,
    rejections: { metropolis: 0, divergence: 0, nonFinite: 0, actionFell: 0 },
  };
}

export function evidenceOn(summary: Summary, circumstances: Circumstances = {}): Evidence {
  const counts = summary.diagnostics.chains.map(({ samples }) => healthyCounts(samples));
  return gatherEvidence(warmUpOf(circumstances), { summary, counts, weighted: true, ...circumstances });
}

export const judge = (summary: Summary, circumstances?: Circumstances) =>
  verdictOf(evidenceOn(summary, circumstances), INTEGRAL);

export function judgeMerged(summaries: Summary[], parts = summaries.map((summary) => evidenceOn(summary))) {
  return verdictOf(gatherMerged(parts, mergeSummaries(summaries), true), INTEGRAL);
}
