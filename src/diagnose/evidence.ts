import * as v from 'valibot';
import { InputError } from '../errors';
import { boolean, finite, listOf, oneOf, recordOf, type Schema, string, tagged, withFields } from '../schema';
import { type Objection, type Warning, WARNING_CODES, type WarningCode } from './warnings';

/** Every check that trust needs, in the order in which their warnings are listed. docs/warnings.md describes them. */
export const CHECK_NAMES = [
  'chains-move',
  'finite-samples',
  'singularities',
  'phase',
  'weights',
  'identities',
  'tau-halves',
  'runs-agree',
  'basins-mix',
  'basin-passages',
  'basin-visits',
  'chains-agree',
  'round-trips',
  'rejections',
  'effective-samples',
  'autocorrelation',
  'steady-error',
  'log-z',
] as const;

export type CheckName = (typeof CHECK_NAMES)[number];

/** A check with nothing to test, such as round trips at fixed τ, is passed. One that lacks what it needs is not run. */
export type Check =
  | { outcome: 'passed' }
  | { outcome: 'failed'; warnings: Warning[] }
  /** `reason` goes on a sentence that begins "Not checked, since …". */
  | { outcome: 'not-run'; reason: string };

/** How warm-up looked for basins, and what it found. */
export interface SearchRecord {
  scouts: number;
  /** The largest |xᵢ| from which a scout found its way down. For angles it is null: they start all round the circle. */
  reach: number | null;
  /** False where there are more basins of weight than can be listed. */
  complete: boolean;
  /** The share of an observable's spread by which the basins that are not sampled could move its mean. */
  neglected: number;
  /** With Laplace's estimate of their shares of Σ|w|. */
  basins: { centre: number[]; share: number }[];
}

/** What is known of whether a result can be trusted. It is plain JSON. */
export interface Evidence {
  /** A hash of the action at its parameters, with the model's contour and period. */
  integral: string;
  /** A hash of the observables whose singularities were looked for. */
  observables?: string;
  /** A hash of each sampler, with its starts. Merged runs may have several. */
  samplers: string[];
  /** One that is absent was not run. */
  checks: Partial<Record<CheckName, Check>>;
  /** Where walkers leave their basins only slowly: the trajectories after which they had. */
  mixingTime?: number;
  /** Absent where no search was made, as by the first release. */
  search?: SearchRecord;
  /** The singularity that kept the flow from being longer, in words. */
  obstacle?: string;
}

export const PASSED: Check = Object.freeze({ outcome: 'passed' });

export function notRun(reason: string): Check {
  return { outcome: 'not-run', reason };
}

/** Of a check that was made. */
export function outcomeOf(warnings: Objection[]): Check {
  return warnings.length > 0 ? { outcome: 'failed', warnings } : PASSED;
}

export function checkOf({ checks }: Pick<Evidence, 'checks'>, name: CheckName): Check {
  return checks[name] ?? notRun('there is no record of it.');
}

/** The worst of several outcomes of one check. Ties go by their text, so that their order does not matter. */
export function worstOf(checks: readonly Check[]): Check {
  const failures = checks.filter((check) => check.outcome === 'failed');
  if (failures.length > 0) {
    const rank = ({ code, message }: Warning): string =>
      `${String(WARNING_CODES.indexOf(code as WarningCode)).padStart(3)} ${code} ${message}`;
    const sorted = failures.flatMap(({ warnings }) => warnings).sort((a, b) => (rank(a) < rank(b) ? -1 : 1));
    return { outcome: 'failed', warnings: sorted.filter(({ code }, k) => code !== sorted[k - 1]?.code) };
  }
  const [reason] = checks.flatMap((check) => (check.outcome === 'not-run' ? [check.reason] : [])).sort();
  return reason === undefined ? PASSED : notRun(reason);
}

/** The evidence on a merge of runs. A check is passed only if it is so for each, since averaging removes no bias. */
export function mergeEvidence(parts: readonly Evidence[]): Evidence {
  const [{ integral }] = parts;
  if (parts.some((part) => part.integral !== integral)) throw new InputError('the evidence is on different integrals');
  const mixingTime = Math.max(...parts.map((part) => part.mixingTime ?? 0));
  /** Where every part has a field, any one's will do, so long as their order does not choose it. */
  const common = (name: 'observables' | 'search' | 'obstacle'): Partial<Evidence> =>
    parts.every((part) => part[name])
      ? { [name]: JSON.parse(parts.map((part) => JSON.stringify(part[name])).sort()[0]) }
      : {};
  return {
    integral,
    samplers: [...new Set(parts.flatMap(({ samplers }) => samplers))].sort(),
    checks: Object.fromEntries(CHECK_NAMES.map((name) => [name, worstOf(parts.map((part) => checkOf(part, name)))])),
    ...(mixingTime > 0 && { mixingTime }),
    ...common('observables'),
    ...common('search'),
    ...common('obstacle'),
  };
}

export const WARNING: Schema<Warning> = withFields({ code: string, message: string });

const CHECKS: Record<string, Schema<Check>> = {
  failed: withFields({
    outcome: v.literal('failed'),
    warnings: listOf(WARNING, 1, WARNING_CODES.length),
  }),
  'not-run': withFields({ outcome: v.literal('not-run'), reason: string }),
};
const OTHER_CHECK = withFields({ outcome: oneOf(['passed', 'failed', 'not-run']) }) as Schema<Check>;

export const EVIDENCE: Schema<Evidence> = withFields({
  integral: string,
  samplers: listOf(string),
  checks: recordOf(tagged('outcome', CHECKS, OTHER_CHECK)),
  mixingTime: v.optional(finite),
  observables: v.optional(string),
  obstacle: v.optional(string),
  search: v.optional(
    withFields({
      scouts: finite,
      reach: v.nullable(finite),
      complete: boolean,
      neglected: finite,
      basins: listOf(withFields({ centre: listOf(finite), share: finite }), 0),
    }),
  ),
});
