import { InputError } from '../errors';
import { entriesOf, isVector, largestErrorOf, partName, vectorOf, worst } from './results';
import type { Diagnostics, Estimate, Finding, Pair, ScalarEstimate, Summary } from './results';
import { deviationScore, varianceRatioScore } from './significance';
import { identitySigmas } from './zero-test';

/** Values that differ by less than this share of their size are equal up to rounding. */
const VALUE_ROUNDING = 1e-10;

/**
 * Merges independent runs of one integral, whose weights need share no normalisation. Each run counts by its effective
 * samples. Weighting by an observable's own error would favour the runs that happened to miss its tail.
 * Each diagnostic is that of the worst run, since averaging does not remove a bias that the runs have.
 */
export function mergeSummaries(parts: readonly Summary[]): Summary {
  if (parts.length === 0) throw new InputError('There are no runs to merge.');
  requireSameObservables(parts);
  if (parts.length === 1) return parts[0];
  const informative = parts.filter(
    ({ effectiveSamples, largestError }) => effectiveSamples > 0 && largestError < Infinity,
  );
  const runs = informative.length > 0 ? informative : [parts[0]];
  const effectiveSamples = sum(runs.map((run) => run.effectiveSamples));
  const shares = runs.map((run) => (runs.length === 1 ? 1 : run.effectiveSamples / effectiveSamples));

  const comparisons: (Finding | undefined)[] = [];
  const observables = Object.entries(runs[0].observables).map(([name, first]): [string, Estimate] => {
    const byRun = runs.map((run) => entriesOf(run.observables[name]));
    const entries = byRun[0].map((_, index) => {
      const estimates = byRun.map((entriesOfRun) => entriesOfRun[index]);
      const quantity = isVector(first) ? `${name}[${index}]` : name;
      comparisons.push(...[0, 1].map((part) => compareRuns(runs, estimates, part, quantity)));
      return average(estimates, shares);
    });
    return [name, isVector(first) ? vectorOf(entries) : entries[0]];
  });
  const identities = runs[0].identities.map((_, index) =>
    average(
      runs.map((run) => run.identities[index]),
      shares,
    ),
  );

  const sampled = sum(runs.map(({ samples }) => samples));
  const sampleShares = runs.map(({ samples }) => (runs.length === 1 ? 1 : samples / sampled));
  const diagnostics = worstDiagnostics(parts, runs);
  return {
    samples: sum(parts.map(({ samples }) => samples)),
    observables: Object.fromEntries(observables),
    averagePhase: sum(runs.map((run, which) => sampleShares[which] * run.averagePhase)),
    averagePhaseError: Math.hypot(...runs.map((run, which) => sampleShares[which] * run.averagePhaseError)),
    effectiveSamples,
    largestError: largestErrorOf(observables.flatMap(([, estimate]) => entriesOf(estimate))),
    tau: [Math.min(...parts.map(({ tau }) => tau[0])), Math.max(...parts.map(({ tau }) => tau[1]))],
    identities,
    diagnostics: {
      ...diagnostics,
      // A small violation may show only in the merged value.
      identity: worst([diagnostics.identity, ...identityTests(identities, effectiveSamples)]),
      runs: worst([diagnostics.runs, ...comparisons]),
    },
  };
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

function requireSameObservables(parts: readonly Summary[]): void {
  const shapes = parts.map(({ observables }) =>
    Object.entries(observables)
      .map(([name, estimate]) => (isVector(estimate) ? `${name}[${estimate.tauInt.length}]` : name))
      .sort()
      .join(', '),
  );
  const other = shapes.find((shape) => shape !== shapes[0]);
  if (other !== undefined) throw new InputError(`The runs have different observables: ${shapes[0]} against ${other}.`);
}

function average(estimates: readonly ScalarEstimate[], shares: readonly number[]): ScalarEstimate {
  const parts = (of: (part: number) => number): Pair => [of(0), of(1)];
  const first = estimates[0].value;
  return {
    // Measured from the first run, a constant stays exact.
    value: parts(
      (part) => first[part] + sum(estimates.map(({ value }, run) => shares[run] * (value[part] - first[part]))),
    ),
    error: parts((part) => Math.hypot(...estimates.map(({ error }, run) => shares[run] * error[part]))),
    tauInt: sum(estimates.map(({ tauInt }, run) => shares[run] * tauInt)),
  };
}

/** χ² about the mean that minimises it, after each run's deviation is corrected for its ratio's distortion. */
function compareRuns(
  runs: readonly Summary[],
  estimates: readonly ScalarEstimate[],
  part: number,
  quantity: string,
): Finding | undefined {
  if (runs.length < 2) return undefined;
  const rounding = VALUE_ROUNDING * Math.max(...estimates.map(({ value }) => Math.hypot(...value)));
  const errors = estimates.map(({ error }) => Math.max(error[part], rounding, Number.MIN_VALUE));
  const smallest = Math.min(...errors);
  const weights = errors.map((error) => (smallest / error) ** 2);
  const centre = sum(estimates.map(({ value }, run) => weights[run] * value[part])) / sum(weights);
  const sigmas = estimates.map(({ value }, run) => Math.abs(value[part] - centre) / errors[run]);
  const scores = sigmas.map((raw, run) => deviationScore(raw, ratioDistortion(runs[run].effectiveSamples)));
  const freedom = runs.length - 1;
  const reduced = (deviations: readonly number[]): number => sum(deviations.map((one) => one * one)) / freedom;
  const score = varianceRatioScore(reduced(scores), freedom);
  return { subject: partName(part, quantity), figure: reduced(sigmas), score, tests: 1 };
}

/** Half the relative error of a ratio's denominator, which is at most 1/√(effective samples). */
function ratioDistortion(effectiveSamples: number): number {
  return 0.5 / Math.sqrt(effectiveSamples);
}

function identityTests(identities: readonly ScalarEstimate[], effectiveSamples: number): Finding[] {
  if (!(effectiveSamples > 1)) return [];
  return identities.flatMap(({ value, error }, index) =>
    [0, 1].map((part) => {
      const sigmas = identitySigmas(value[part], error[part]);
      const score = deviationScore(sigmas, ratioDistortion(effectiveSamples));
      return { subject: partName(part, `identity ${index + 1}`), figure: sigmas, score, tests: 1 };
    }),
  );
}

/** `runs` are those of the parts that enter the estimates. */
function worstDiagnostics(parts: readonly Summary[], runs: readonly Summary[]): Diagnostics {
  const all = parts.map(({ diagnostics }) => diagnostics);
  const used = runs.map(({ diagnostics }) => diagnostics);
  return {
    invalidSamples: sum(all.map(({ invalidSamples }) => invalidSamples)),
    chains: all.flatMap(({ chains }) => chains),
    mergedRuns: sum(used.map(({ mergedRuns }) => mergedRuns)),
    tauVaries: all.every(({ tauVaries }) => tauVaries),
    phaseSignificance: Math.min(...used.map(({ phaseSignificance }) => phaseSignificance)),
    kishSize: sum(used.map(({ kishSize }) => kishSize)),
    paretoIndex: Math.max(...used.map(({ paretoIndex }) => paretoIndex)),
    slowest: worst(used.map(({ slowest }) => slowest)),
    noisiestError: worst(used.map(({ noisiestError }) => noisiestError)),
    rarestEvents: worst(used.map(({ rarestEvents }) => rarestEvents)),
    spread: worst(used.map(({ spread }) => spread)),
    traceSpread: worst(used.map(({ traceSpread }) => traceSpread)),
    monitorSpread: worst(used.map(({ monitorSpread }) => monitorSpread)),
    traceRHat: worst(used.map(({ traceRHat }) => traceRHat)),
    monitorRHat: worst(used.map(({ monitorRHat }) => monitorRHat)),
    tauHalves: worst(used.map(({ tauHalves }) => tauHalves)),
    identity: worst(used.map(({ identity }) => identity)),
    runs: worst(used.map(({ runs: disagreement }) => disagreement)),
  };
}
