import { expect, test } from 'vitest';
import { knotsOf } from '../../../src/hmc/curve';
import { tauMass } from '../../../src/warmup/stages/tau-mass';
import { findings, flowedGaussian, shiftedGaussian, taskOf, walkersOf } from '../toys';

const RANGE = { tau: [0.2, 1], flowSteps: 4, stepSize: 0.2, tauMass: 1e30 };
const logMassAt = (tau) => 2 * Math.log(flowedGaussian(1, tau, 4).stretch);

test('m(τ) follows |det J|^(2/N), so that one mass matrix serves every τ', async () => {
  const task = await taskOf(shiftedGaussian(1), { size: 3 });
  const { walkers, massSlope } = await findings(tauMass, { ...task, walkers: await walkersOf(task, RANGE) });
  const { logMass, mass } = walkers.sampler;
  knotsOf(RANGE.tau, logMass.length).forEach((tau, k) =>
    expect(logMass[k] + Math.log(mass.matrix.diagonal[0])).toBeCloseTo(logMassAt(tau), 2),
  );
  expect(massSlope).toBeGreaterThan(logMassAt(1));
  expect(massSlope).toBeLessThan(logMassAt(0.2) / 0.2);
});

test('a given slope is kept', async () => {
  const task = await taskOf(shiftedGaussian(1), { massSlope: 3 });
  const { walkers } = await findings(tauMass, { ...task, walkers: await walkersOf(task, RANGE) });
  expect(walkers.sampler.logMass).toEqual([3 * 0.2, 3]);
});
