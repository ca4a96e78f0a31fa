// Every test statistic is turned into a score: the number of σ at which a normal variable is equally unlikely.

/** The score that the largest of `tests` two-sided tests passes by chance with the given probability (Bonferroni). */
export function criticalScore(probability: number, tests: number): number {
  // Abramowitz and Stegun 26.2.23, good to 5e-4.
  const t = Math.sqrt(-2 * Math.log(probability / (2 * Math.max(1, tests))));
  return t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)));
}

/** The value of Student's t that has this score: the inverse of `deviationScore`, with no distortion. */
export function studentValue(score: number, freedom: number): number {
  return Math.sqrt(freedom * Math.expm1(score ** 2 / freedom));
}

/** For a ratio of two variances with the given degrees of freedom: Paulson's form, Abramowitz and Stegun 26.6.15. */
export function varianceRatioScore(ratio: number, freedom: number, baselineFreedom = Infinity): number {
  if (!(freedom > 0)) return 0;
  if (ratio === Infinity) return Infinity;
  const above = 2 / (9 * freedom);
  const below = 2 / (9 * baselineFreedom);
  const root = Math.cbrt(ratio);
  return ((1 - below) * root - (1 - above)) / Math.sqrt(above + below * root * root);
}

/**
 * For a deviation in units of an estimated error. Skewness, and the noise of a ratio's denominator, stretch a true
 * deviation t to as much as t + distortion t². That is undone first; then Student's t is mapped to a normal variable.
 */
export function deviationScore(sigmas: number, distortion: number, freedom = Infinity): number {
  if (sigmas === Infinity) return Infinity;
  const undone = (2 * sigmas) / (1 + Math.sqrt(1 + 4 * distortion * sigmas));
  return freedom === Infinity ? undone : Math.sqrt(freedom * Math.log1p(undone ** 2 / freedom));
}
