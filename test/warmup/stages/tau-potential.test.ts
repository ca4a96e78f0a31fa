import { expect, test } from 'vitest';
import { knotsOf } from '../../../src/hmc/curve';
import { tauPotential } from '../../../src/warmup/stages/tau-potential';
import { findings, flowedGaussian, shiftedGaussian, taskOf, walkersOf } from '../toys';

const HELD = { tau: [0.2, 1], flowSteps: 4, stepSize: 0.3, tauMass: 1e30 };

test('W(τ) cancels the free energy of each τ, and sets τ free', async () => {
  const task = await taskOf(shiftedGaussian(4));
  const { walkers, saw } = await findings(tauPotential, { ...task, walkers: await walkersOf(task, HELD) });
  const free = knotsOf(HELD.tau, 17)
    .map((tau) => flowedGaussian(4, tau, 4))
    .map(({ stretch, floor }) => floor + Math.log(stretch));
  // The free energy spans 5. The force on τ has a spread of 1.3 and some 2,000 independent values, which leaves 0.025.
  expect(free[16] - free[0]).toBeGreaterThan(5);
  walkers.sampler.tauPotential.forEach((value, k, [first]) =>
    expect(Math.abs(value - first + free[k] - free[0])).toBeLessThan(0.1),
  );
  expect(saw).toBe('τ is flat');
  expect((await walkers.advance(20)).crossings).toBeGreaterThan(walkers.count);
});

test('a given W(τ) is kept', async () => {
  const task = await taskOf(shiftedGaussian(1), { tauPotential: [0, 1] });
  const { walkers } = await findings(tauPotential, { ...task, walkers: await walkersOf(task, HELD) });
  expect(walkers.sampler.tauPotential).toEqual([0, 1]);
});
