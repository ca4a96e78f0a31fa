// The mass, the weight and the influence of each cell, from samples.
import type { Component } from '../hmc/mixture';
import { median } from '../stats/descriptive';
import type { Point } from './ellipsoid';
import { influencesOf, Moments, type Part } from './influence';
import { INFLUENCE, REFIT } from './policy';

/** Drawn with the mixture's boosts. */
export interface Sample extends Point {
  /** |w|, in any common unit. */
  weight: number;
  observables: Float64Array;
}

export type Ellipsoid = Pick<Component, 'centre' | 'precision' | 'basin'>;

/**
 * The first `ellipsoids` take the places of the components `before`. Each sample lies in one of their `cells`, and stands
 * for one of the `masses`. A new one with too few samples is dropped.
 */
export function sized(
  ellipsoids: Ellipsoid[],
  before: Component[],
  samples: readonly Sample[],
  cells: number[],
  masses: number[],
): (Part | undefined)[] {
  const tallies = ellipsoids.map(() => ({ count: 0, mass: 0, moments: new Moments(samples[0].observables.length) }));
  samples.forEach(({ observables, weight }, sample) => {
    const tally = tallies[cells[sample]];
    tally.count++;
    tally.mass += masses[sample];
    tally.moments.add(observables, weight);
  });
  const isKnown = tallies.map(({ count, moments }) => count >= REFIT.leastSamples && moments.weight > 0);
  const weightPerMass = ({ weight, share, logBoost }: Component): number => (weight * Math.exp(logBoost)) / share;
  const unit = median(
    before.flatMap((old, k) => (isKnown[k] ? tallies[k].moments.weight / tallies[k].mass / weightPerMass(old) : [])),
  );

  const sizes = tallies.map(({ count, mass, moments }, k) => {
    if (isKnown[k]) return { mass, weight: moments.weight };
    if (k >= before.length) return { mass: 0, weight: 0 };
    // A cell that got few samples is no larger than they allow. Otherwise one that has drawn in all the walkers would
    // make the starved ones seem heavy, and starve them further.
    const { share, logBoost } = before[k];
    const bound = Math.min(share, (count + 1) / samples.length) * Math.exp(-logBoost);
    return { mass: bound, weight: bound * weightPerMass(before[k]) * unit || 0 };
  });
  const total = sizes.reduce((sum, { weight }) => sum + weight, 0);
  const weights = sizes.map(({ weight }) => weight / total);
  const knownShare = weights.reduce((sum, weight, k) => sum + (isKnown[k] ? weight : 0), 0);
  const influences = influencesOf(
    weights.map((weight, k) => (isKnown[k] ? weight / knownShare : 0)),
    tallies.map(({ moments }) => moments),
  );
  return ellipsoids.map(({ centre, precision, basin }, k) => {
    if (!(sizes[k].mass > 0 && total > 0)) return undefined;
    // Nothing has shown that a cell which was hardly entered counts for less than was thought.
    const influence = isKnown[k] ? influences[k] * knownShare : Math.max(weights[k], before[k].influence);
    return {
      centre,
      precision,
      basin,
      logMass: Math.log(sizes[k].mass),
      weight: weights[k],
      influence: Math.max(influence, INFLUENCE.counts),
    };
  });
}
