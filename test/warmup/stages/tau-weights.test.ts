import { expect, test } from 'vitest';
import { runPilot } from '../../../src/warmup/pilot-run';
import { tauWeights } from '../../../src/warmup/stages/tau-weights';
import { expectEstimate } from '../../run/support';
import { findings, flowedGaussian, shiftedGaussian, taskOf, walkersOf } from '../toys';

async function weighted(k, choices = {}) {
  const task = await taskOf(shiftedGaussian(k), choices);
  const walkers = await walkersOf(task, {
    tau: [0, 1.5],
    flowSteps: 4,
    stepSize: 0.3,
    tauMass: 1e30,
    logMass: [0, 2.5],
  });
  const before = await runPilot(walkers, 0, 40_000);
  const { walkers: after, pilot } = await findings(tauWeights, { ...task, walkers, pilot: before });
  const { reweighting } = after.sampler;
  return {
    before,
    pilot,
    reweighting,
    ofEnds: reweighting[0] - reweighting.at(-1) + Math.log(flowedGaussian(k, 1.5, 4).stretch),
  };
}

test('makes each τ count inversely to its variance, which keeps the mean and lowers the error', async () => {
  const { before, pilot, ofEnds } = await weighted(2);
  // The phase rises from 0.14 to 0.95, so the high end should count some six times the low one: e to the 1.8.
  expect(ofEnds).toBeGreaterThan(1);
  expect(ofEnds).toBeLessThan(2.6);
  expect(pilot.cost).toBeLessThan(before.cost);
  expectEstimate(pilot.estimates.observables.position, [0, 2], 0.03);
});

test("takes the paper's (N/2) log m(τ) where it is asked to", async () => {
  expect((await weighted(1, { reweighting: 'jacobian' })).reweighting).toEqual([0, 1.25]);
});
