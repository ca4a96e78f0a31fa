import { expect, test } from 'vitest';
import { placement } from '../../../src/warmup/stages/placement';
import { expectUnitNormals, findings, flowedGaussian, shiftedGaussian, taskOf, walkersOf } from '../toys';

async function placed(range, taus, flowSteps) {
  const task = await taskOf(shiftedGaussian(2));
  const sources = [];
  for (const tau of taus) sources.push(await walkersOf(task, { tau: [tau, tau], flowSteps: 4, stepSize: 0.2 }));
  sources.at(-1).mayHaveLostBasin = true;
  const { walkers } = await findings(placement, { ...task, range, sources, flowSteps });
  expect([walkers.sampler.flowSteps, walkers.mayHaveLostBasin]).toEqual([flowSteps, true]);
  expectUnitNormals(walkers.points().map(([x], k) => x * flowedGaussian(2, walkers.chains[k].tau, flowSteps).stretch));
  return walkers.chains.map(({ tau }) => tau).sort((a, b) => a - b);
}

test('spreads walkers evenly over a range, each in equilibrium at its own τ', async () => {
  const taus = await placed([0.2, 1.2], [0.2, 0.7, 1.2], 4);
  taus.forEach((tau, k) => expect(tau).toBeCloseTo(0.2 + (k + 0.5) / taus.length, 9));
});

test('at a fixed τ, brings them to equilibrium with more steps', async () => {
  expect(new Set(await placed([1, 1], [1], 9))).toEqual(new Set([1]));
});
