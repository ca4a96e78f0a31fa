import { CHECK_NAMES, checkOf, type Evidence } from './evidence';
import { type Warning, warning } from './warnings';

export interface Verdict {
  reliable: boolean;
  /** Why not, if it is not. */
  warnings: Warning[];
}

/** Whether estimates of `integral` can be trusted to their errors: only if every check was passed, for that integral. */
export function verdictOf(evidence: Evidence, integral: string): Verdict {
  if (evidence.integral !== integral) {
    return { reliable: false, warnings: [unchecked([...CHECK_NAMES], 'the evidence is on another integral.')] };
  }
  const checks = CHECK_NAMES.map((name) => ({ name, ...checkOf(evidence, name) }));
  const failures = checks.flatMap((check) => (check.outcome === 'failed' ? check.warnings : []));
  const skipped = checks.filter((check) => check.outcome === 'not-run');
  const gaps = [...new Set(skipped.map(({ reason }) => reason))].map((reason) =>
    unchecked(
      skipped.filter((check) => check.reason === reason).map(({ name }) => name),
      reason,
    ),
  );
  return { reliable: checks.every(({ outcome }) => outcome === 'passed'), warnings: [...failures, ...gaps] };
}

function unchecked(names: string[], reason: string): Warning {
  return warning('checks-not-run', `Not checked: ${names.join(', ')}, since ${reason}`);
}
