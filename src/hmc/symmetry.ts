// Where a continuous symmetry is broken, the weight lies along an orbit whose length grows with the volume, and
// trajectories only diffuse round it. A turn along the symmetry goes anywhere on it at once.
import type { Batch } from './batch';
import { type Mass, originalCoordinates, whiteCoordinates } from './mass';

/** Two variables that turn into each other, and how fast. */
export type Plane = [first: number, second: number, rate: number];

/** Rotations of x / units about the origin. */
export interface Symmetry {
  units: number[];
  /** The planes of one rotation share no variable, so that the opposite angle undoes it. */
  rotations: Plane[][];
}

export function areDisjoint(planes: readonly Plane[]): boolean {
  return new Set(planes.flatMap(([first, second]) => [first, second])).size === 2 * planes.length;
}

/** In place. */
export function rotate(x: Float64Array, units: readonly number[], planes: readonly Plane[], angle: number): void {
  let [rate, cosine, sine] = [0, 1, 0];
  for (const plane of planes) {
    const i = plane[0];
    const j = plane[1];
    if (plane[2] !== rate) [rate, cosine, sine] = [plane[2], Math.cos(plane[2] * angle), Math.sin(plane[2] * angle)];
    const first = x[i] / units[i];
    const second = x[j] / units[j];
    x[i] = units[i] * (cosine * first + sine * second);
    x[j] = units[j] * (cosine * second - sine * first);
  }
}

/**
 * Turns each chain by a random angle, with each rotation in turn. That keeps volume, and is followed by Metropolis's
 * test. So it is exact even where the contour, or another integral, lacks the symmetry.
 */
export function turning(batch: Batch, mass: Mass, { units, rotations }: Symmetry): (trajectory: number) => void {
  const { potential, randoms, energyChanges } = batch;
  const { chains, dimension, position, value } = potential;
  const white = new Float64Array(dimension);
  return (trajectory) => {
    for (let chain = 0; chain < chains; chain++) {
      for (let i = 0; i < dimension; i++) white[i] = position[i * chains + chain];
      const x = originalCoordinates(mass, white);
      rotate(x, units, rotations[trajectory % rotations.length], Math.PI * (2 * randoms[chain].uniform() - 1));
      const moved = whiteCoordinates(mass, x);
      for (let i = 0; i < dimension; i++) position[i * chains + chain] = moved[i];
      energyChanges[chain] = -value[chain];
    }
    potential.evaluate(true);
    for (let chain = 0; chain < chains; chain++) energyChanges[chain] += value[chain];
    batch.decide();
  };
}
