// An observable has a plain estimate, and may have one with a control variate taken off. This picks the one to give.
import type { RatioAnalysis } from './ratio';
import type { Pair, ScalarEstimate } from './results';
import type { SeriesError } from './series-error';

/** What is known of a run before its control variates count. */
export interface PlainRun {
  effectiveSamples: number;
  averagePhase: number;
  logMeanWeight: number;
}

/** What the verdict asks of an improved estimate. */
export interface Standards {
  /** Whether the error of such a series can be believed. */
  isSteady(series: SeriesError): boolean;
  /** The least error that the known signs of bias allow, as a share of the plain one. */
  leastShare(run: PlainRun): number;
}

export const NO_STANDARDS: Standards = { isSteady: () => true, leastShare: () => 0 };

/**
 * A control variate shrinks the noise, and leaves any bias as it was. Beside those that the `standards` know of, there is
 * that from a region which the run would visit less than once: up to 1/n of the plain spread, or 1/√n of the plain error.
 */
export function leastShareOf(standards: Standards, run: PlainRun): number {
  const share = 1 / Math.sqrt(run.effectiveSamples) + standards.leastShare(run);
  return share < 1 ? share : 1;
}

/**
 * What a control variate leaves comes from far out, and so from few samples. A run that has met fewer of those than its
 * share is off, and has too small an error as well. So the error is raised by twice its own.
 */
export function widened<Analysis extends RatioAnalysis>(analysis: Analysis): Analysis {
  const error = analysis.error.map((own, part) => own * (1 + 1 / Math.sqrt(analysis.parts[part].carriers))) as Pair;
  return { ...analysis, error };
}

export function isBetter(improved: RatioAnalysis, plain: RatioAnalysis, { isSteady }: Standards): boolean {
  return Math.hypot(...improved.error) < Math.hypot(...plain.error) && improved.parts.every(isSteady);
}

/** The improved estimate, with its error held to `leastShare` of the plain one's, and with that beside it. */
export function withRaw(improved: ScalarEstimate, plain: ScalarEstimate, leastShare: number): ScalarEstimate {
  const least = (part: number): number => (plain.error[part] < Infinity ? leastShare * plain.error[part] : 0);
  const error = improved.error.map((own, part) => Math.max(own, least(part))) as Pair;
  return { ...improved, error, raw: { value: [...plain.value], error: [...plain.error] } };
}
