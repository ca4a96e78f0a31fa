// Whether chains pass between basins.
import { clamp, correlation, median, spread } from '../stats/descriptive';
import { THRESHOLDS } from './thresholds';

/**
 * `early` and `late` hold each walker's mean features in two stretches that lie apart. If some walkers are held in
 * basins of their own, their two means are alike, and unlike the others'.
 */
export function remembersBasins(early: number[][], late: number[][]): boolean {
  const { least, aboveNoise, most } = THRESHOLDS.memory;
  // Among many features, the largest correlation of noise alone is about this large.
  const noise = Math.sqrt((2 * Math.log(early[0].length)) / early.length);
  return early[0].some((_, feature) => {
    const [before, after] = [early, late].map((walkers) => walkers.map((means) => means[feature]));
    return correlation(before, after) > clamp(noise + aboveNoise, least, most) || hasOutlier(before, after);
  });
}

/** One walker in a rare basin hardly moves a correlation, but stands apart from the rest both times. */
function hasOutlier(before: number[], after: number[]): boolean {
  const [first, second] = [before, after].map((values) => {
    const [centre, width] = [median(values), spread(values)];
    return values.map((value) => (value - centre) / width);
  });
  const far = THRESHOLDS.outlierSpreads;
  return first.some((score, walker) => Math.min(score, second[walker]) > far || Math.max(score, second[walker]) < -far);
}
