import { knotsOf, type Range } from '../hmc/curve';
import type { Rung } from './ladder';
import { best, mean, rounded } from './numbers';

/**
 * The low end is at most these multiples of the high end and of the ladder's foot. The lower half of a range is a
 * witness for the upper, and is where chains pass between basins; with a sign of several, it reaches further down.
 */
const DEPTH = { oneBasin: { ofHigh: 0.45, ofFoot: 7 }, several: { ofHigh: 0.25, ofFoot: 3.5 } };

/** What a nominal second achieves at τ, between rungs. */
function efficiencyAt(rungs: Rung[], tau: number): number {
  const above = rungs.findIndex((rung) => rung.tau >= tau);
  const [lower, upper] = [rungs[Math.max(0, above - 1)], rungs[above]];
  const share = upper === lower ? 1 : (tau - lower.tau) / (upper.tau - lower.tau);
  return (1 - share) / lower.pilot.cost + share / upper.pilot.cost;
}

/** With τ flat and W̃ at its best, a range achieves the mean of what each τ in it does. */
export function chooseRange(rungs: Rung[], top: Rung, fromZero: boolean): Range {
  const rangeTo = ({ tau: high }: Rung): Range => {
    const below = rungs.filter(({ tau }) => tau <= high);
    const { ofHigh, ofFoot } = below.every(({ mixes }) => mixes) ? DEPTH.oneBasin : DEPTH.several;
    return [fromZero ? 0 : rounded(Math.min(ofHigh * high, ofFoot * rungs[0].tau)), high];
  };
  const ranges = rungs.slice(rungs.indexOf(top)).map(rangeTo);
  return best(ranges, (range) => -mean(knotsOf(range, 9).map((tau) => efficiencyAt(rungs, Math.min(tau, range[1])))));
}
