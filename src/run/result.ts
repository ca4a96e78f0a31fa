import type { Engine } from '../compile/targets/engine';
import { checkOf, type Evidence, type SearchRecord } from '../diagnose/evidence';
import { verdictOf } from '../diagnose/verdict';
import type { Warning } from '../diagnose/warnings';
import type { FieldLayout } from '../model/layout';
import type { ExactValues, Params, ParamValues } from '../model/model';
import type { StoredSettings } from '../sampler/settings';
import { entriesOf, type Estimate, type Estimates, isVector, type ScalarEstimate, type Summary } from '../stats';
import { noLogZ } from '../stats/log-z';
import type { Uncertain } from '../stats/results';
import { type ChainCounts, REJECTION_CAUSES, type RejectionCause, totalOver } from '../stats/samples';
import type { BasinShare } from './basin-shares';

export type StopReason = 'trajectories' | 'target-error' | 'default-precision' | 'max-time' | 'interrupt' | 'gave-up';

/** Which run a result comes from. */
export interface Provenance {
  model: string;
  /** A complex one is `[re, im]`. */
  params: Params;
  /** If the model has fields: their order, shapes and domains. A point is then a list of their entries, row by row. */
  fields?: FieldLayout[];
  seed: number;
  engine: Engine;
  /** Every tuned setting. Pass it back as the option `settings` to skip tuning. */
  settings: StoredSettings;
  /** The exact values of observables and derived quantities, where the model knows them. */
  exact?: ExactValues;
  /** Absent for stored samples. */
  stoppedBy?: StopReason;
}

export interface Result extends Provenance {
  chains: number;
  /** Per chain, after warm-up; for merged runs, of the longest. */
  trajectories: number;
  samples: number;
  /** With control variates taken off, where they pay. Each has the plain estimate as its `raw`. */
  observables: Record<string, Estimate>;
  /** The model's functions of those means, if it has any. */
  derived?: Record<string, Estimate>;
  /** Of Z = ∫ exp(−S) dx, if it was asked for. The imaginary part lies in (−π, π]. */
  logZ?: Uncertain;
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
  /** The minima of Re S on the contour that hold any weight, the largest first. For merged runs, those of the first. */
  basins?: BasinShare[];
  /** How far they were looked for. Both are absent where no search was made, as by the first release. */
  search?: Pick<SearchRecord, 'scouts' | 'reach' | 'complete'>;
  reliable: boolean;
  warnings: Warning[];
  /** The outcome of each check. Pass it back beside `settings`, and on the same integral they need no new test. */
  evidence: Evidence;
}

/** A result of a model whose parameters the compiler knows, and so which of them are complex. */
export type ResultWith<P extends ParamValues> = Result & { params: P };

export interface Findings {
  /** The integral's hash, which the evidence must name. */
  integral: string;
  estimates: Estimates & Pick<Summary, 'identities'>;
  evidence: Evidence;
  basins?: BasinShare[];
  chains: number;
  /** Of those chains whose counts are known. */
  counts: readonly ChainCounts[];
  /** False where the weights lack log det J. */
  weighted: boolean;
  /** Warnings that leave it reliable. */
  remarks: Warning[];
}

/** Without det J the ratio is simply wrong, so it is not shown at all. */
function withheld<Value>(estimate: Value): Value {
  return JSON.parse(JSON.stringify(estimate), (_, value: unknown) =>
    typeof value === 'number' || value === null ? NaN : value,
  );
}

function unresolvedDerived({ derived = {}, observables }: Estimates): Warning[] {
  const isLost = ({ error }: ScalarEstimate): boolean => !error.every(Number.isFinite);
  const [first, ...rest] = Object.entries(derived).flatMap(([name, estimate]) =>
    entriesOf(estimate).flatMap((entry, k) => (isLost(entry) ? [isVector(estimate) ? `${name}[${k}]` : name] : [])),
  );
  if (first === undefined || Object.values(observables).flatMap(entriesOf).some(isLost)) return [];
  const message =
    `${first}${rest.length > 0 ? ` and ${rest.length} more have` : ' has'} no error bar, since a pole, a cut or a sharp ` +
    'bend lies within the errors of the means, as for a ratio to a mean near zero. A longer run may resolve it.';
  return [{ code: 'derived-unresolved', message }];
}

export function resultOf({ settings, ...provenance }: Provenance, findings: Findings): Result {
  const { integral, estimates, evidence, basins, chains, counts, weighted, remarks } = findings;
  const { search } = evidence;
  const rejections = REJECTION_CAUSES.map(
    (cause) => [cause, totalOver(counts, (chain) => chain.rejections[cause])] as const,
  );
  const rejected = rejections.reduce((sum, [, count]) => sum + count, 0);
  const { reliable, warnings } = verdictOf(evidence, integral);
  const isLogZOwed = checkOf(evidence, 'log-z').outcome === 'not-run';
  const { observables, derived, logZ = isLogZOwed ? noLogZ() : undefined } = estimates;
  const values = { observables, ...(derived && { derived }), ...(logZ && { logZ }) };
  return {
    ...provenance,
    chains,
    trajectories: counts.reduce((most, chain) => Math.max(most, chain.trajectories), 0),
    samples: estimates.samples,
    ...(weighted ? values : withheld(values)),
    averagePhase: estimates.averagePhase,
    averagePhaseError: estimates.averagePhaseError,
    effectiveSamples: estimates.effectiveSamples,
    identities: weighted ? estimates.identities : [],
    acceptance: 1 - rejected / totalOver(counts, (chain) => chain.trajectories),
    rejections: Object.fromEntries(rejections) as Result['rejections'],
    roundTrips: Math.floor(totalOver(counts, (chain) => chain.crossings) / 2),
    ...(search && { basins, search: { scouts: search.scouts, reach: search.reach, complete: search.complete } }),
    reliable,
    warnings: [...warnings, ...(weighted ? unresolvedDerived(estimates) : []), ...remarks],
    evidence,
    settings,
  };
}
