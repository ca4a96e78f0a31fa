import type { Engine } from '../compile/targets/engine';
import { judge } from '../diagnose/verdict';
import type { ExactValues, Params } from '../model/model';
import type { StoredSettings } from '../sampler/settings';
import type { Estimate, ScalarEstimate, Summary } from '../stats';
import { type ChainCounts, REJECTION_CAUSES, type RejectionCause } from '../stats/samples';

export type StopReason = 'trajectories' | 'target-error' | 'default-precision' | 'max-time' | 'interrupt' | 'gave-up';

export interface Warning {
  code: string;
  message: string;
}

/** Which run a result comes from. */
export interface Provenance {
  model: string;
  params: Params;
  seed: number;
  engine: Engine;
  /** Every tuned setting. Pass it back as the option `settings` to skip tuning. */
  settings: StoredSettings;
  /** The observables' exact means, where the model knows them. */
  exact?: ExactValues;
  /** Absent for stored samples. */
  stoppedBy?: StopReason;
}

export interface Result extends Provenance {
  chains: number;
  /** Per chain, after warm-up; for merged runs, of the longest. */
  trajectories: number;
  samples: number;
  observables: Record<string, Estimate>;
  /** |Σw| / Σ|w|. */
  averagePhase: number;
  averagePhaseError: number;
  effectiveSamples: number;
  /** Schwinger–Dyson quantities, each zero within its error on a valid contour. */
  identities: ScalarEstimate[];
  acceptance: number;
  rejections: Record<RejectionCause, number>;
  /** In τ, of all chains together. */
  roundTrips: number;
  reliable: boolean;
  warnings: Warning[];
}

export interface Findings {
  summary: Summary;
  counts: readonly ChainCounts[];
  /** False where the weights lack log det J. */
  weighted: boolean;
  /** Further reasons not to trust the result. */
  doubts?: Warning[];
  /** Warnings that leave it reliable. */
  remarks?: Warning[];
}

const UNWEIGHTED: Warning = {
  code: 'weights-missing',
  message: 'The weights lack det J, so there is no estimate yet. Add them with `thimble measure DIR`.',
};

/** Without det J the ratio is simply wrong, so it is not shown at all. */
function withheld(estimate: Estimate): Estimate {
  return JSON.parse(JSON.stringify(estimate), (_, value: unknown) =>
    typeof value === 'number' || value === null ? NaN : value,
  );
}

export function resultOf({ settings, ...provenance }: Provenance, findings: Findings): Result {
  const { summary, counts, weighted, doubts = [], remarks = [] } = findings;
  const total = (of: (chain: ChainCounts) => number): number => counts.reduce((sum, chain) => sum + of(chain), 0);
  const rejections = REJECTION_CAUSES.map((cause) => [cause, total((chain) => chain.rejections[cause])] as const);
  const rejected = rejections.reduce((sum, [, count]) => sum + count, 0);
  const objections = [...(weighted ? judge(summary, { ...settings, counts }).warnings : [UNWEIGHTED]), ...doubts];
  const observables = Object.entries(summary.observables).map(([name, estimate]) => [
    name,
    weighted ? estimate : withheld(estimate),
  ]);
  return {
    ...provenance,
    chains: counts.length,
    trajectories: counts.reduce((most, chain) => Math.max(most, chain.trajectories), 0),
    samples: summary.samples,
    observables: Object.fromEntries(observables),
    averagePhase: summary.averagePhase,
    averagePhaseError: summary.averagePhaseError,
    effectiveSamples: summary.effectiveSamples,
    identities: weighted ? summary.identities : [],
    acceptance: 1 - rejected / total((chain) => chain.trajectories) || 0,
    rejections: Object.fromEntries(rejections) as Result['rejections'],
    roundTrips: Math.floor(total((chain) => chain.crossings) / 2),
    reliable: objections.length === 0,
    warnings: [...objections, ...remarks],
    settings,
  };
}
