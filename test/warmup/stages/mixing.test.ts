import { expect, test } from 'vitest';
import { mixing } from '../../../src/warmup/stages/mixing';
import { AMPLE, findings, SPENT, taskOf, walkersAt, wells } from '../toys';

async function mixingIn(height, places, budget = AMPLE) {
  const task = await taskOf(wells(height), { rate: 8 * height });
  return (await findings(mixing, { ...task, walkers: await walkersAt(task, places) }, budget)).mixing;
}

test('passes walkers that cross a low barrier, even if time is short', async () => {
  expect(await mixingIn(1, [-1, 1], SPENT)).toEqual({ walkers: 'mixed' });
});

test('gives a higher barrier its mixing time, and no pass if time is short', async () => {
  // A trajectory has the energy to cross in under e⁻⁶ of all cases.
  const { walkers, mixingTime } = await mixingIn(6, [-1, 1]);
  expect(walkers).toBe('mixed');
  expect(mixingTime).toBeGreaterThan(Math.exp(6));
  expect(await mixingIn(6, [-1, 1], SPENT)).toEqual({ walkers: 'unfinished' });
});

test('fails walkers that never cross, though only one is in the other well', async () => {
  expect(await mixingIn(40, [-1, ...Array(127).fill(1)])).toEqual({ walkers: 'apart' });
});

test('tests the step that was set by hand, and not the one that tuning would take', async () => {
  const task = await taskOf(wells(3), { rate: 24, stepSize: 1e-4 });
  const walkers = await walkersAt(task, [-1, 1]);
  expect((await findings(mixing, { ...task, walkers })).mixing.walkers).toBe('mixed');
  expect((await findings(mixing, { ...task, walkers: walkers.fork({ stepSize: 1e-4 }) })).mixing.walkers).toBe('apart');
});
