import { expect, test } from 'vitest';
import { pilot } from '../../../src/warmup/stages/pilot';
import { expectEstimate } from '../../run/support';
import { AMPLE, expectPhase, findings, flowedGaussian, shiftedGaussian, SPENT, taskOf, walkersOf } from '../toys';

async function piloted(sampler, budget = AMPLE) {
  const walkers = await walkersOf(await taskOf(shiftedGaussian(1)), sampler);
  return findings(pilot, { walkers, pilotWork: 0.02 }, budget);
}

test('spends its work, and finds the average phase and the mean', async () => {
  const { segment, estimates, cost } = (await piloted({})).pilot;
  expect(segment.work / 0.02).toBeCloseTo(1, 1);
  expectPhase({ estimates }, flowedGaussian(1, 0, 0).phase, 0.01);
  expectEstimate(estimates.observables.position, [0, 1], 0.02);
  expect(cost).toBe(estimates.largestError ** 2 * segment.work);
});

test('is not held up by a huge thinning, and takes the fewest samples if time is short', async () => {
  const { walkers, pilot: found } = await piloted({ measureEvery: 1e6 }, SPENT);
  expect(walkers.sampler.measureEvery).toBe(1e6);
  expect(found.estimates.samples).toBe(256);
  expect(found.segment.trajectories).toBeLessThan(256 * 20);
});
