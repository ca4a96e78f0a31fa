import { expect, test } from 'vitest';
import { annealing } from '../../../src/warmup/stages/annealing';
import { expectPhase, findings, flowedGaussian, shiftedGaussian, SPENT, taskOf } from '../toys';

test('raises τ until the sign problem is solved, with the exact average phase at each step', async () => {
  const { trials } = await findings(annealing, await taskOf(shiftedGaussian(2)));
  const [own] = trials;
  expect(own.length).toBeGreaterThanOrEqual(4);
  expect(own.map(({ tau }) => tau)).toEqual(own.map(({ tau }) => tau).sort((a, b) => a - b));
  for (const { tau, walkers, pilot } of own)
    expectPhase(pilot, flowedGaussian(2, tau, walkers.sampler.flowSteps).phase, 0.03);
  expect(own.at(-1).pilot.estimates.averagePhase).toBeGreaterThan(0.9);
});

test('tries several Λ for the tamed flow, and only one trial if time is short', async () => {
  const task = await taskOf(shiftedGaussian(1), { flow: 'tamed' });
  const { trials } = await findings(annealing, task);
  expect(new Set(trials.map(([first]) => first.walkers.sampler.lambda)).size).toBe(3);
  expect((await findings(annealing, task, SPENT)).trials.flat()).toHaveLength(1);
});

test('does nothing where there is no sign problem', async () => {
  const unflowed = { pilot: { estimates: { averagePhase: 0.95 } } };
  expect((await findings(annealing, { ...(await taskOf(shiftedGaussian(0.3))), unflowed })).trials).toEqual([]);
});
