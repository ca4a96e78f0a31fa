import type { Finding, MixingFinding, Summary } from '../stats/results';
import type { ChainCounts } from '../stats/samples';
import { criticalScore } from '../stats/significance';
import { rejections, roundTrips, stuckChains } from './sampler-checks';
import { THRESHOLDS } from './thresholds';
import { figure, type Warning, type WarningCode } from './warnings';

export { isCuredByLength } from './warnings';

/** What the sampler knows, and the samples do not show. */
export interface Evidence {
  counts?: readonly ChainCounts[];
  /** False if warm-up saw walkers that never leave their basins. */
  basinsMix?: boolean;
  /** The trajectories that they took to leave them, where that was slow. */
  mixingTime?: number;
}

export interface Verdict {
  reliable: boolean;
  warnings: Warning[];
}

const RUN_LONGER = 'Raise --trajectories or --max-time';
const REACH_LOWER = 'Give --tau LO:HI a lower end near 0, where the basins join.';

/** Whether the estimates can be trusted to their errors. Any warning makes them unreliable. */
export function judge(summary: Summary, { counts = [], basinsMix, mixingTime = 0 }: Evidence = {}): Verdict {
  const warnings = [
    ...stuckChains(summary, counts),
    ...weights(summary),
    ...consistency(summary),
    ...basins(summary, basinsMix),
    ...passages(counts, mixingTime),
    ...agreement(summary),
    ...roundTrips(summary, counts),
    ...rejections(summary, counts),
    ...length(summary),
  ];
  return { reliable: warnings.length === 0, warnings };
}

function warnIf(condition: boolean, code: WarningCode, message: string): Warning[] {
  return condition ? [{ code, message }] : [];
}

function isSignificant({ score, tests }: Finding): boolean {
  return score > criticalScore(THRESHOLDS.falseAlarm, tests);
}

function weights({ samples, observables, averagePhase, averagePhaseError, diagnostics }: Summary): Warning[] {
  const { invalidSamples, phaseSignificance, kishSize, paretoIndex } = diagnostics;
  const overflows = averagePhase > 0 && Object.values(observables).some(({ value }) => value.flat().some(Number.isNaN));
  const isHopeless = paretoIndex > THRESHOLDS.hopelessParetoIndex;
  const narrow = 'Lower --tau, or try --flow preconditioned, so that |det J| varies less.';
  return [
    ...warnIf(
      invalidSamples > 0 || overflows,
      'non-finite-samples',
      (invalidSamples > 0
        ? `${invalidSamples} of ${samples} samples had a weight or an observable that is not finite, and were left out. `
        : 'The sum of an observable overflowed. ') + 'Check the observables for poles and overflow, or lower --tau.',
    ),
    ...warnIf(
      samples > invalidSamples && !(phaseSignificance >= THRESHOLDS.phaseSigmas),
      'phase-unresolved',
      `The average phase, ${figure(averagePhase)} ± ${figure(averagePhaseError)}, is not clearly apart from zero, ` +
        `so the errors mean nothing. ${RUN_LONGER}, raise --tau, or try another --flow.`,
    ),
    ...warnIf(
      kishSize > 0 && kishSize < Math.min(THRESHOLDS.kishSize, THRESHOLDS.kishShare * samples),
      'weights-concentrated',
      `About ${figure(kishSize)} of ${samples} samples hold most of the weight. ${narrow}`,
    ),
    ...warnIf(
      paretoIndex > THRESHOLDS.paretoIndex,
      isHopeless ? 'heavy-tailed-weights' : 'wide-weights',
      `The largest weights have a Pareto tail of index ${figure(paretoIndex)}, above ${THRESHOLDS.paretoIndex}, ` +
        `so rare samples that the run has not met can change the result. ${narrow}` +
        (isHopeless ? '' : ` Or ${RUN_LONGER.toLowerCase()}.`),
    ),
  ];
}

function consistency({ diagnostics: { identity, tauHalves, runs } }: Summary): Warning[] {
  const test = (finding: Finding | undefined, code: WarningCode, describe: (found: Finding) => string): Warning[] =>
    finding && isSignificant(finding) ? [{ code, message: describe(finding) }] : [];
  return [
    ...test(
      identity,
      'identity-fails',
      (found) =>
        `A Schwinger–Dyson identity fails (${found.subject} is ${figure(found.figure)}σ from zero): the contour is ` +
        'invalid, or the chains miss part of it. Lower --tau, raise --flow-steps, or try --flow tamed.',
    ),
    ...test(
      tauHalves,
      'tau-halves-differ',
      (found) =>
        `${found.subject} differs by ${figure(found.figure)}σ between the lower and upper halves of the τ range, ` +
        'which must agree. Lower the upper end of --tau, or raise --flow-steps.',
    ),
    ...test(
      runs,
      'runs-disagree',
      (found) =>
        `The merged runs disagree on ${found.subject} (χ² per degree of freedom ${figure(found.figure)}). ` +
        'Analyze them one by one, and distrust first those with the largest --tau.',
    ),
  ];
}

function basins({ tau }: Summary, basinsMix: boolean | undefined): Warning[] {
  return warnIf(
    basinsMix === false,
    'basins-do-not-mix',
    `In warm-up, walkers did not mix between basins at or below τ = ${figure(tau[0])}, so the basins' weights ` +
      `are set by the start. ${tau[0] > 0 ? REACH_LOWER : 'Change variables, or sample each basin apart.'}`,
  );
}

/** Until a rare basin has been visited many times, the samples understate both its weight and the error. */
function passages(counts: readonly ChainCounts[], mixingTime: number): Warning[] {
  const trajectories = counts.reduce((sum, chain) => sum + chain.trajectories, 0);
  const needed = THRESHOLDS.mixingTimes * mixingTime;
  return warnIf(
    trajectories < needed,
    'few-basin-passages',
    `In warm-up, walkers took ${figure(mixingTime)} trajectories to pass between basins, so the chains need ` +
      `${figure(needed)} in all, and have made ${trajectories}. ${RUN_LONGER}, or lower --tau.`,
  );
}

interface Disagreement {
  code: WarningCode;
  evidence: string;
}

function agreement({ tau, diagnostics }: Summary): Warning[] {
  const isFixedFlow = !diagnostics.tauVaries && tau[0] > 0;
  const classify = (finding: MixingFinding, isMonitor: boolean): WarningCode => {
    if (finding.settling < THRESHOLDS.settling) return 'chains-unsettled';
    return isMonitor && isFixedFlow ? 'stuck-in-basin' : 'chains-disagree';
  };
  const byRHat = (finding: MixingFinding | undefined, isMonitor: boolean): Disagreement[] =>
    finding && finding.figure > THRESHOLDS.rHat
      ? [{ code: classify(finding, isMonitor), evidence: `R̂ of ${finding.subject} is ${figure(finding.figure)}` }]
      : [];
  const bySpread = (finding: MixingFinding | undefined, isMonitor: boolean): Disagreement[] => {
    if (!finding || !isSignificant(finding) || finding.figure <= THRESHOLDS.spreadRatio) return [];
    const evidence = `${finding.subject} scatters between chains ${figure(finding.figure)} times as much as it should`;
    return [{ code: classify(finding, isMonitor), evidence }];
  };
  const found = [
    ...byRHat(diagnostics.monitorRHat, true),
    ...byRHat(diagnostics.traceRHat, false),
    ...bySpread(diagnostics.spread, false),
    ...bySpread(diagnostics.monitorSpread, true),
    ...bySpread(diagnostics.traceSpread, false),
  ];
  const report = (code: WarningCode, headline: string, advice: string): Warning[] => {
    const evidence = found.filter((one) => one.code === code).map((one) => one.evidence);
    return warnIf(evidence.length > 0, code, `${headline}: ${evidence.slice(0, 2).join('; ')}. ${advice}`);
  };
  return [
    ...report('stuck-in-basin', 'At this fixed τ the chains stay in the basins where they began', REACH_LOWER),
    ...report('chains-disagree', 'The chains disagree', 'Lower --tau, or give it a range that starts near 0.'),
    ...report('chains-unsettled', 'The chains do not agree yet', `${RUN_LONGER}, or lower --tau.`),
  ];
}

function length({ effectiveSamples, diagnostics }: Summary): Warning[] {
  const { slowest, noisiestError, rarestEvents, mergedRuns } = diagnostics;
  // A ratio is biased by up to 1/(its effective samples) of a standard deviation, and averaging does not lessen that.
  const needed = Math.max(THRESHOLDS.effectiveSamples, (mergedRuns / THRESHOLDS.mergeBias) ** 2);
  const warnings = warnIf(
    !(effectiveSamples >= needed),
    'few-effective-samples',
    `The run has ${figure(effectiveSamples)} effective samples, and an error needs ${needed}. ` + `${RUN_LONGER}.`,
  );
  if (slowest && slowest.score > 1 / THRESHOLDS.chainLength) {
    warnings.push({
      code: 'window-open',
      message:
        `The autocorrelation of ${slowest.subject} does not die away within the chains, which are at most ` +
        `${figure(slowest.figure)} autocorrelation times long. ${RUN_LONGER}, or use fewer --chains.`,
    });
  }
  // Among many entries, one has a large outlier by chance.
  const carriers = 1 + (THRESHOLDS.varianceCarriers - 1) / Math.sqrt(Math.ceil((noisiestError?.tests ?? 1) / 2));
  const below = (finding: Finding | undefined, least: number): Finding | undefined =>
    finding && finding.figure < least ? finding : undefined;
  const noisy = below(noisiestError, carriers) ?? below(rarestEvents, THRESHOLDS.rareEvents);
  if (noisy) {
    warnings.push({
      code: 'noisy-error',
      message:
        `The error of ${noisy.subject} rests on about ${figure(noisy.figure)} samples, so it is ` +
        `itself uncertain. ${RUN_LONGER}; if this persists, the observable may have no finite variance.`,
    });
  }
  return warnings;
}
