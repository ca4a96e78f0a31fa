import type { Standards } from '../stats/improvement';
import { type ChainCounts, totalOver } from '../stats/samples';
import { type ChartedBasin, entriesInto } from './basins';
import type { Evidence } from './evidence';
import { cutWeight } from './sampler-checks';
import { THRESHOLDS } from './thresholds';

/**
 * The checks hold each known bias to a part of the plain error. An improved error may fall only as far as keeps them to
 * that part of itself, so that it claims no digits which the run cannot vouch for.
 */
export function standardsOf(
  warmUp: Pick<Evidence, 'search'>,
  counts: readonly ChainCounts[],
  basins: readonly ChartedBasin[] = [],
): Standards {
  return {
    isSteady: ({ tailIndex, events, carriers }) =>
      tailIndex <= THRESHOLDS.observableTail &&
      carriers >= THRESHOLDS.planningMargin * THRESHOLDS.varianceCarriers &&
      Math.max(events, carriers) >= THRESHOLDS.planningMargin * THRESHOLDS.rareEvents,
    leastShare({ effectiveSamples, averagePhase, logMeanWeight }) {
      const trapped = totalOver(counts, ({ hazards }) => hazards?.trapped ?? 0);
      const hazards = trapped / THRESHOLDS.trappedBias + cutWeight(counts, logMeanWeight) / THRESHOLDS.actionFellBias;
      const seldomEntered = basins.filter(
        (_, k) => basins.length > 1 && entriesInto(k, counts) < THRESHOLDS.basinEntries,
      );
      const missed =
        (hazards / totalOver(counts, ({ trajectories }) => trajectories) || 0) +
        (warmUp.search?.neglected ?? 0) / THRESHOLDS.neglectBias +
        seldomEntered.reduce((sum, { influence }) => sum + influence, 0) / THRESHOLDS.neglectBias;
      return (missed * Math.sqrt(effectiveSamples)) / averagePhase;
    },
  };
}
