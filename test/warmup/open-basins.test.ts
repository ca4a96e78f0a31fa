import * as tf from '@tensorflow/tfjs';
import { expect, test } from 'vitest';
import { unflowedWalkers } from '../../src/warmup/disperse';
import { taskOf } from './toys';

test.each([
  [0.8, false],
  [30, true],
])('among many variables, wells with a barrier of %f get jumps: %s', async (height, hasJumps) => {
  const action = (z) => tf.sum(z.slice(1).square().div(2)).add(z.gather(0).square().sub(1).square().mul(height));
  const task = await taskOf(action, { size: 32 });
  const { sampler, catalogue } = await unflowedWalkers(task, 'plain', task.scales);
  expect(catalogue.basins).toHaveLength(2);
  expect(sampler.mixture !== undefined).toBe(hasJumps);
});
