import * as tf from '@tensorflow/tfjs';
import { expect, test } from 'vitest';
import { chart } from '../../src/warmup/chart';
import { taskOf, walkersOf } from '../warmup/toys';

test.each([
  ['a ring of minima is one basin', 2, 1],
  ['two wells stay two', 1, 2],
])('among hundreds of variables, %s', async (_, broken, count) => {
  const hat = (z) => z.slice(0, broken).square().sum().sub(4).square().mul(2);
  const task = await taskOf((z) => tf.sum(z.slice(broken).square().div(2)).add(hat(z)), { size: 220 });
  const walkers = await walkersOf(task, {}, 0);
  chart(task, walkers);
  expect(walkers.catalogue).toMatchObject({ isComplete: true, basins: { length: count } });
});
