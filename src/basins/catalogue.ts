import type { Mixture } from '../hmc/mixture';
import { componentsOf, type Part } from './influence';
import { INFLUENCE, ROUNDS } from './policy';

/** A local minimum of Re S on the contour, with Laplace's estimate of its weight. */
export interface Basin extends Omit<Part, 'basin'> {
  /** Re S at the centre. */
  value: number;
}

/** What a search has found on one contour. */
export interface Catalogue {
  /** The most influential first. */
  basins: Basin[];
  /** Whether the search ran dry. If not, there are more basins of weight than can be listed. */
  isComplete: boolean;
  /** Those that were sent, here and on the way here. */
  scouts: number;
  /** The largest |xᵢ| from which one of them found its way down. */
  reach: number;
  /** That of the basins which the flow has lost on the way here, as it was when they were last seen. */
  lostInfluence: number;
}

/** Those that a run must sample. */
export function countingBasins({ basins }: Pick<Catalogue, 'basins'>): Basin[] {
  return basins.filter(({ influence }) => influence >= INFLUENCE.counts);
}

/** The influence of the basins that were seen, and will not be sampled. */
export function neglectedIn({ basins, lostInfluence }: Catalogue): number {
  return basins.reduce((sum, { influence }) => sum + (influence < INFLUENCE.counts ? influence : 0), lostInfluence);
}

export function fitsInMixture(parts: readonly Pick<Basin, 'precision'>[]): boolean {
  const { most, entries } = ROUNDS.components;
  return parts.length <= most && parts.reduce((sum, { precision }) => sum + precision.values.length, 0) <= entries;
}

/**
 * The map for jumps, where there are several basins and all are known. Jumps among only some would hide from the test
 * of mixing that chains cannot reach the others.
 */
export function mixtureOf(catalogue: Catalogue, period: number | undefined): Mixture | undefined {
  const basins = countingBasins(catalogue);
  if (basins.length < 2 || !catalogue.isComplete) return undefined;
  return { period, components: componentsOf(basins.map((basin, number) => ({ ...basin, basin: number }))) };
}
