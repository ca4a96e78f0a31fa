// How much each part of the space matters to the result, and so how the samples should be shared among the parts.
import type { Component } from '../hmc/mixture';
import { INFLUENCE } from './policy';

/** The mean and the variance of each real column of the observables, over weighted samples. */
export class Moments {
  weight = 0;
  readonly means: Float64Array;
  private readonly squares: Float64Array;

  constructor(columns: number) {
    [this.means, this.squares] = [new Float64Array(columns), new Float64Array(columns)];
  }

  add(values: Float64Array, weight: number): void {
    if (!(weight > 0 && weight < Infinity) || !values.every(Number.isFinite)) return;
    this.weight += weight;
    for (let k = 0; k < values.length; k++) {
      const offset = values[k] - this.means[k];
      this.means[k] += (offset * weight) / this.weight;
      this.squares[k] += weight * offset * (values[k] - this.means[k]);
    }
  }

  meanSquareAbout(column: number, centre: number): number {
    return this.weight > 0 ? this.squares[column] / this.weight + (this.means[column] - centre) ** 2 : 0;
  }
}

/** Shares that sum to 1. */
export function normalised(logValues: readonly number[]): number[] {
  const highest = Math.max(...logValues);
  const values = logValues.map((value) => Math.exp(value - highest));
  const total = values.reduce((sum, value) => sum + value);
  return values.map((value) => value / total);
}

/** Each part's share of the weight, times how many spreads its observables lie from their means, if more than one. */
export function influencesOf(weights: readonly number[], moments: readonly Moments[]): number[] {
  const levers = weights.map(() => 1);
  const average = (of: (part: Moments) => number): number =>
    moments.reduce((sum, part, k) => sum + weights[k] * of(part), 0);
  for (let column = 0; column < moments[0].means.length; column += 2) {
    const [real, imaginary] = [column, column + 1].map((index) => average(({ means }) => means[index]));
    const distance = (part: Moments): number =>
      Math.sqrt(part.meanSquareAbout(column, real) + part.meanSquareAbout(column + 1, imaginary));
    // This is the spread that is left once each part has its best share of the samples.
    const spread = average(distance);
    moments.forEach((part, k) => (levers[k] = Math.max(levers[k], distance(part) / spread || 0)));
  }
  return weights.map((weight, k) => Math.min(1, weight * levers[k] || 0));
}

/** A part of the space, with what is known of its size. */
export interface Part extends Omit<Component, 'share' | 'logBoost'> {
  /** The logarithm of ∫ exp(−Re S) dx, up to a constant. */
  logMass: number;
}

/** Components that give each part about the share of the samples that makes the error least, the largest first. */
export function componentsOf(parts: readonly Part[]): Component[] {
  const logInfluences = parts.map(({ influence }) => Math.log(influence));
  const [direct, flattened] = [
    normalised(logInfluences),
    normalised(logInfluences.map((value) => value * INFLUENCE.flattening)),
  ];
  const { spread, leastShare } = INFLUENCE;
  const shares = normalised(
    parts.map((_, k) => Math.log((1 - spread) * direct[k] + spread * flattened[k] + leastShare)),
  );
  return boosted(parts, shares).sort((a, b) => b.share - a.share);
}

/** Components that give each part samples in proportion to its count, however little it weighs. */
export function componentsByCount(parts: readonly Part[], counts: number[]): Component[] {
  // While they are being explored, none is slight.
  return boosted(parts, normalised(counts.map(Math.log))).map((one) => ({
    ...one,
    influence: Math.max(one.influence, one.share),
  }));
}

function boosted(parts: readonly Part[], shares: number[]): Component[] {
  const highest = Math.max(...parts.map(({ logMass }) => logMass));
  return parts.map(({ centre, precision, basin, weight, influence, logMass }, k) => ({
    ...{ centre, precision, basin, weight, influence },
    share: shares[k],
    logBoost: Math.log(shares[k]) - (logMass - highest),
  }));
}
