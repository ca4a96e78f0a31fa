import * as tf from '@tensorflow/tfjs';
import { expect, test } from 'vitest';
import { unflowedWalkers } from '../../src/warmup/disperse';
import { longestSafeTau } from '../../src/warmup/necks';
import { taskOf } from './toys';

async function longestFor(size, action) {
  const task = await taskOf(action, { size });
  const walkers = await unflowedWalkers(task, 'plain', task.scales);
  return longestSafeTau(task, walkers, walkers);
}

test('a funnel allows only a short flow', async () => {
  const funnel = (z) => {
    const [u, v] = tf.unstack(z);
    return u.square().add(v.mul(u.neg().exp()).square()).div(2).add(u);
  };
  // u is a unit normal, and the rate is at least exp(−2u). A fortieth of the samples have u < −2.
  expect(await longestFor(2, funnel)).toBeLessThan(3 * Math.exp(-4));
});

test.each([
  ['steep walls', (z) => z.pow(4).div(4).add(z.square().div(2)).sum()],
  ['wells of unlike widths', (z) => z.square().sub(1).square().mul(z.sub(2).square()).sum().mul(30)],
])('%s set no limit', async (_, action) => {
  expect(await longestFor(1, action)).toBe(Infinity);
});
