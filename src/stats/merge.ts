import { InputError } from '../errors';
import { Complex } from '../graph/complex';
import type { Formulas } from '../graph/formulas';
import { principalAngle } from './log-z';
import {
  entriesOf,
  type Estimate,
  type Estimates,
  type Finding,
  isVector,
  largestErrorOf,
  named,
  type Pair,
  partName,
  type ScalarEstimate,
  type Summary,
  type Uncertain,
  vectorOf,
  worst,
} from './results';
import { deviationScore, varianceRatioScore } from './significance';
import { identitySigmas } from './zero-test';

/** Values that differ by less than this share of their size are equal up to rounding. */
const VALUE_ROUNDING = 1e-10;

export interface Merged extends Estimates, Pick<Summary, 'identities'> {
  /** How many separate ratios each estimate is an average of. */
  ratios: number;
  /** Between them. Figure: χ² per degree of freedom. */
  disagreement?: Finding;
  /** Figure: a merged Schwinger–Dyson quantity's distance from zero, in errors. */
  identity?: Finding;
}

/**
 * Merges independent runs of one integral, whose weights need share no normalisation. Each run counts by its effective
 * samples. Weighting by an observable's own error would favour the runs that happened to miss its tail.
 */
export function mergeSummaries(parts: readonly Summary[], formulas?: Formulas): Merged {
  if (parts.length === 0) throw new InputError('There are no runs to merge.');
  requireSameObservables(parts);
  if (parts.length === 1) return { ...parts[0], ratios: 1 };
  const informative = parts.filter(
    ({ effectiveSamples, observables }) => effectiveSamples > 0 && largestErrorOf(allEntries(observables)) < Infinity,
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

  const merged = Object.fromEntries(observables);
  const means = allEntries(merged);
  const derived = formulas ? mergeDerived(formulas, means, runs, shares) : [];
  const logZ = mergeLogZ(
    runs.filter((run) => run.logZ),
    comparisons,
  );

  const sampled = sum(runs.map(({ samples }) => samples));
  const sampleShares = runs.map(({ samples }) => (runs.length === 1 ? 1 : samples / sampled));
  return {
    samples: sum(parts.map(({ samples }) => samples)),
    observables: merged,
    ...(formulas && { derived: named(formulas.shapes, derived) }),
    ...(logZ && { logZ }),
    averagePhase: sum(runs.map((run, which) => sampleShares[which] * run.averagePhase)),
    averagePhaseError: Math.hypot(...runs.map((run, which) => sampleShares[which] * run.averagePhaseError)),
    effectiveSamples,
    largestError: largestErrorOf([...means, ...derived, ...(logZ ? [logZ] : [])]),
    identities,
    ratios: runs.length,
    disagreement: worst(comparisons),
    identity: worst(identityTests(identities, effectiveSamples)),
  };
}

function allEntries(estimates: Record<string, Estimate> = {}): ScalarEstimate[] {
  return Object.values(estimates).flatMap(entriesOf);
}

/** The functions are taken of the merged means, since the bias of each run's own value would not average away. */
function mergeDerived(
  formulas: Formulas,
  means: readonly ScalarEstimate[],
  runs: readonly Summary[],
  shares: readonly number[],
): ScalarEstimate[] {
  const valuesAt = (of: readonly Uncertain[]): Pair[] =>
    formulas.at(of.map(({ value }) => Complex.from(value))).map((value) => value.toJSON());
  const [values, plainValues] = [valuesAt(means), valuesAt(means.map((mean) => mean.raw ?? mean))];
  const byRun = runs.map(({ derived = {} }) => formulas.shapes.flatMap(({ name }) => entriesOf(derived[name])));
  return values.map((value, entry) => {
    const merged = average(
      byRun.map((own) => own[entry]),
      shares,
    );
    return { ...merged, value, raw: { value: plainValues[entry], error: (merged.raw ?? merged).error } };
  });
}

/** Its terms are bounded, so each run may count by its own error. Phases are taken on the turn of the first. */
function mergeLogZ(runs: readonly Summary[], comparisons: (Finding | undefined)[]): Uncertain | undefined {
  const known = runs.filter(({ logZ }) => logZ?.error.every(Number.isFinite));
  if (known.length < 2) return (known[0] ?? runs[0])?.logZ;
  const all = known.map(({ logZ }) => logZ as Uncertain);
  const turn = all[0].value[1];
  const estimates = all.map(({ value: [re, im], error }): ScalarEstimate => ({
    value: [re, turn + principalAngle(im - turn)],
    error,
    tauInt: 0.5,
  }));
  comparisons.push(...[0, 1].map((part) => compareRuns(known, estimates, part, 'log Z')));
  const weights = all.map(({ error }) => 1 / Math.max(Math.hypot(...error), VALUE_ROUNDING) ** 2);
  const { value, error } = average(
    estimates,
    weights.map((weight) => weight / sum(weights)),
  );
  return { value: [value[0], principalAngle(value[1])], error };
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
  const raws = estimates.flatMap(({ raw }) => raw ?? []);
  return {
    ...weightedMean(estimates, shares),
    tauInt: sum(estimates.map(({ tauInt }, run) => shares[run] * tauInt)),
    ...(raws.length === estimates.length && { raw: weightedMean(raws, shares) }),
  };
}

function weightedMean(estimates: readonly Uncertain[], shares: readonly number[]): Uncertain {
  const parts = (of: (part: number) => number): Pair => [of(0), of(1)];
  const first = estimates[0].value;
  return {
    // Measured from the first run, a constant stays exact.
    value: parts(
      (part) => first[part] + sum(estimates.map(({ value }, run) => shares[run] * (value[part] - first[part]))),
    ),
    error: parts((part) => Math.hypot(...estimates.map(({ error }, run) => shares[run] * error[part]))),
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
