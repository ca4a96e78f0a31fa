// Where a continuous symmetry is broken, the weight lies along an orbit whose length grows with the volume, and
// trajectories only diffuse round it. A turn along the symmetry goes anywhere on it at once.
import type { Batch } from './batch';
import { type Mass, originalCoordinates, whiteCoordinates } from './mass';

/** Two variables that turn into each other, and how fast. */
export type Plane = [first: number, second: number, rate: number];

/** Rotations of x / units about the origin. */
export interface Symmetry {
  units: number[];
  /** Each is an antisymmetric matrix. No variable's |rates| sum to more than 1, so a few terms give its exponential. */
  generators: Plane[][];
}

/** Of that exponential. At an angle of π, the next one is below rounding. */
export const TURN_TERMS = 30;

/** The generator times a vector. */
export function tangentOf(generator: readonly Plane[], point: Float64Array): Float64Array {
  const tangent = new Float64Array(point.length);
  for (const plane of generator) {
    tangent[plane[0]] += plane[2] * point[plane[1]];
    tangent[plane[1]] -= plane[2] * point[plane[0]];
  }
  return tangent;
}

/** The largest sum of |rates| of any one variable. */
export function speedOf(generator: readonly Plane[], size: number): number {
  const sums = new Float64Array(size);
  for (const [first, second, rate] of generator) for (const i of [first, second]) sums[i] += Math.abs(rate);
  return sums.reduce((most, sum) => Math.max(most, sum), 0);
}

/** exp(angle × generator) x, for an angle from −π to π. */
export function turned(x: Float64Array, units: number[], generator: readonly Plane[], angle: number): Float64Array {
  const start = x.map((value, i) => value / units[i]);
  let sum: Float64Array = start;
  for (let term = TURN_TERMS; term > 0; term--) {
    sum = tangentOf(generator, sum);
    for (let i = 0; i < sum.length; i++) sum[i] = start[i] + (angle / term) * sum[i];
  }
  return sum.map((value, i) => value * units[i]);
}

/**
 * Turns each chain by a random angle, along the generators in turn. That keeps volume, and is followed by Metropolis's
 * test. So it is exact even where the contour, or another integral, lacks the symmetry.
 */
export function turning(batch: Batch, mass: Mass, { units, generators }: Symmetry): (trajectory: number) => void {
  const { potential, randoms, energyChanges } = batch;
  const { chains, dimension, position, value } = potential;
  const white = new Float64Array(dimension);
  return (trajectory) => {
    const generator = generators[trajectory % generators.length];
    for (let chain = 0; chain < chains; chain++) {
      for (let i = 0; i < dimension; i++) white[i] = position[i * chains + chain];
      const angle = Math.PI * (2 * randoms[chain].uniform() - 1);
      const moved = whiteCoordinates(mass, turned(originalCoordinates(mass, white), units, generator, angle));
      for (let i = 0; i < dimension; i++) position[i * chains + chain] = moved[i];
      energyChanges[chain] = -value[chain];
    }
    potential.evaluate(true);
    for (let chain = 0; chain < chains; chain++) energyChanges[chain] += value[chain];
    batch.decide();
  };
}
