import { expect, test } from 'vitest';
import { Outcome } from '../../src/hmc/batch';
import { turning } from '../../src/hmc/symmetry';
import { hybridMonteCarlo } from '../../src/hmc/transitions';
import { scalarFactor } from '../../src/linear/factor';
import { batchOf, chainMeans, expectMean, gaussian, Toy } from './toys';

const DYNAMICS = { integrator: 'splitting', tau: [0, 0], logMass: [0], tauPotential: [0], tauMass: 1, jitter: 0.3 };
const rotations = [[[0, 1, 1]]];

test('a turn along a true symmetry is always accepted, whatever the mass and the units', () => {
  // White coordinates are x / (1, 3), so x / units is a round Gaussian.
  const mass = { matrix: { ...scalarFactor(2), diagonal: Float64Array.of(1, 1 / 9) }, centre: new Float64Array(2) };
  const toy = new Toy(gaussian, 8, 2);
  const batch = batchOf(toy, 0, 'round');
  turning(batch, mass, { units: [2, 6], rotations })(0);
  expect([...batch.outcomes]).toEqual(Array(8).fill(Outcome.Accepted));
  for (const change of batch.energyChanges) expect(change).toBeCloseTo(0, 14);
  expect(new Set(toy.position).size).toBe(16);
});

test('one along a false symmetry leaves the distribution as it is', () => {
  const toy = new Toy(gaussian, 32, 2);
  const batch = batchOf(toy, 0, 'false');
  const mass = { matrix: scalarFactor(2), centre: Float64Array.of(1, 0) };
  const turn = turning(batch, mass, { units: [1, 2], rotations });
  const trajectory = hybridMonteCarlo(batch, { ...DYNAMICS, stepSize: 0.3, leapfrogSteps: 1 });
  const move = () => [trajectory, () => turn(0)].forEach((each) => each());
  const [first, second] = chainMeans(toy, move, 6000, [
    (chain) => toy.position[chain],
    (chain) => toy.position[32 + chain] ** 2,
  ]);
  expectMean(first, 0, 0.02);
  expectMean(second, 1, 0.02);
});
