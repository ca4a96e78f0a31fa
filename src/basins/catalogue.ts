import { Location, type Mixture, MixtureDensity } from '../hmc/mixture';
import type { Periods } from '../periods';
import { componentsOf, type Part } from './influence';
import { INFLUENCE, MATCH, ROUNDS } from './policy';

/** A local minimum of Re S on the contour, with Laplace's estimate of its weight. */
export interface Basin extends Omit<Part, 'basin'> {
  /** Re S at the centre. */
  value: number;
}

/** What a search has found on one contour. */
export interface Catalogue {
  tau: number;
  /** The most influential first. */
  basins: Basin[];
  /** Whether the search ran dry. If not, there are more basins of weight than can be listed. */
  isComplete: boolean;
  /** Those that were sent, here and on the way here. */
  scouts: number;
  /** The largest |xᵢ| of a real variable from which one of them found its way down. */
  reach: number;
  /** That of the basins which the flow has lost on the way here, or that are too narrow to sample, as last seen. */
  lostInfluence: number;
}

/** Those that a run samples: all that count, as far as a mixture can hold them. */
export function countingBasins({ basins }: Pick<Catalogue, 'basins'>): Basin[] {
  const counting = basins.filter(({ influence }) => influence >= INFLUENCE.counts).slice(0, ROUNDS.components.most);
  while (counting.length > 1 && !fitsInMixture(counting)) counting.pop();
  return counting;
}

/** The influence of the rest. */
export function leftOver(basins: Basin[]): number {
  return basins.slice(countingBasins({ basins }).length).reduce((sum, { influence }) => sum + influence, 0);
}

/** The influence of the basins that were seen, and will not be sampled. Without a whole list, chains may reach any. */
export function neglectedIn({ basins, lostInfluence, isComplete }: Catalogue): number {
  return lostInfluence + (isComplete ? leftOver(basins) : 0);
}

export function fitsInMixture(parts: readonly Pick<Basin, 'precision'>[]): boolean {
  const { most, entries } = ROUNDS.components;
  return parts.length <= most && parts.reduce((sum, { precision }) => sum + precision.values.length, 0) <= entries;
}

/**
 * The map for jumps, where there are several basins and all are known. Jumps among only some would hide from the test
 * of mixing that chains cannot reach the others. So `most` is only for walkers that will not be tested.
 */
export function mixtureOf(catalogue: Catalogue, periods: Periods, most = Infinity): Mixture | undefined {
  const basins = countingBasins(catalogue).slice(0, most);
  if (basins.length < 2 || !catalogue.isComplete) return undefined;
  return { periods, components: componentsOf(basins.map((basin, number) => ({ ...basin, basin: number }))) };
}

/**
 * Whether a mixture that was made elsewhere serves for these basins: each of weight lies in an ellipsoid of its own, with
 * about the boost that it needs. One with no minimum to go by, as for a funnel, never does.
 */
export function isMapOf(mixture: Mixture, catalogue: Catalogue): boolean {
  const weighty = catalogue.basins.filter(({ influence }) => influence >= INFLUENCE.weighty);
  const [density, location] = [new MixtureDensity(mixture), new Location(mixture)];
  const matches = weighty.map(({ centre, logMass }) => {
    location.x.set(centre);
    density.locate(location);
    const { basin, logBoost, share } = mixture.components[location.cell];
    const isInside = density.frames[location.cell].whiten(centre, location.x) < MATCH.widths ** 2 * centre.length;
    return { basin, isInside, excess: logMass + logBoost - Math.log(share) };
  });
  return (
    matches.length > 0 &&
    new Set(matches.map(({ basin }) => basin)).size === matches.length &&
    matches.every(({ isInside, excess }) => isInside && Math.abs(excess - matches[0].excess) < MATCH.logMass) &&
    mixture.components.every(
      ({ basin, share }) => share < MATCH.idleShare || matches.some((match) => match.basin === basin),
    )
  );
}
