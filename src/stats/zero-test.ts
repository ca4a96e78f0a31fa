import type { Finding } from './results';
import type { SeriesError } from './series-error';
import { deviationScore } from './significance';

/** Tests a reweighted quantity that should be zero. `weightError` is the relative error of its denominator. */
export function zeroTest(subject: string, sigmas: number, series: SeriesError, weightError: number): Finding {
  // The first term is the Cornish–Fisher correction to a studentised mean.
  const distortion = Math.abs(series.skewness) / 3 + weightError / 2;
  return { subject, figure: sigmas, score: deviationScore(sigmas, distortion, series.freedom), tests: 1 };
}

/** A Schwinger–Dyson quantity is a difference of terms of order 1 or more, so a smaller remainder is rounding. */
const IDENTITY_ROUNDING = 1e-9;

export function identitySigmas(value: number, error: number): number {
  return Math.abs(value) > IDENTITY_ROUNDING ? Math.abs(value) / error : 0;
}
