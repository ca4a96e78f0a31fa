import * as tf from '@tensorflow/tfjs';
import { expect, test } from 'vitest';
import { unflowedWalkers } from '../../src/warmup/disperse';
import { longestSafeTau, rulesOutFlow } from '../../src/warmup/necks';
import { growMixture } from '../../src/warmup/refine';
import { AMPLE, taskOf } from './toys';

async function longestFor(size, action) {
  const task = await taskOf(action, { size });
  const walkers = await unflowedWalkers(task, 'plain', task.scales);
  return longestSafeTau(task, walkers);
}

function funnel(z) {
  const [u, v] = tf.unstack(z);
  return u.square().add(v.mul(u.neg().exp()).square()).div(2).add(u);
}

test('a funnel allows only a short flow', async () => {
  // u is a unit normal, and the rate is at least exp(−2u). A fortieth of the samples have u < −2.
  expect(await longestFor(2, funnel)).toBeLessThan(3 * Math.exp(-4));
});

test('once a mixture had to be grown, a funnel rules out a flow, even with a log in the action', async () => {
  const task = await taskOf((z) => funnel(z).add(z.square().sum().add(100).log()), { size: 2 });
  const walkers = await unflowedWalkers(task, 'tamed', task.scales);
  expect(await rulesOutFlow(task, walkers, 'tamed', task.scales)).toBe(false);
  await growMixture(task, walkers, AMPLE);
  expect(await rulesOutFlow(task, walkers, 'tamed', task.scales)).toBe(true);
});

test.each([
  ['steep walls', (z) => z.pow(4).div(4).add(z.square().div(2)).sum()],
  ['wells of unlike widths', (z) => z.square().sub(1).square().mul(z.sub(2).square()).sum().mul(30)],
])('%s set no limit', async (_, action) => {
  expect(await longestFor(1, action)).toBe(Infinity);
});
