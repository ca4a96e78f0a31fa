import { expect, test } from 'vitest';
import { moveTo } from '../../src/warmup/anneal';
import { chart } from '../../src/warmup/chart';
import { disperse } from '../../src/warmup/disperse';
import { thermalise } from '../../src/warmup/thermalise';
import { taskOf, walkersOf } from './toys';

/** Very steep at the origin, and ever flatter towards its floor at x = 10. */
const farWell = (z) => z.sub(10).pow(8).sum();
const STEEP = { rate: 56e6 };

test('walkers far up a wall are drawn anew in their basin', async () => {
  const task = await taskOf(farWell, STEEP);
  const walkers = await walkersOf(task, {}, 0);
  chart(task, walkers);
  for (const [x] of walkers.points()) expect(Math.abs(x - 10)).toBeLessThan(1.5);
});

test('a slow descent to a known floor is no sign that the integral does not exist', async () => {
  const task = await taskOf(farWell, STEEP);
  const [walkers, charted] = [await walkersOf(task, {}, 0), await walkersOf(task, {}, 0)];
  chart(task, charted);
  const slow = () => Object.assign(walkers.fork({ stepSize: 0.01 }), { set: () => undefined });
  expect(await thermalise(task, slow())).toBe('unbounded');
  expect(await thermalise(task, Object.assign(slow(), { catalogue: charted.catalogue }))).toBe('drifting');
});

test('an integral that does not exist is refused under a flow too', async () => {
  const task = await taskOf((z) => z.square().sum().neg());
  const walkers = await disperse(task, { flow: 'plain', flowSteps: 0 }, task.scales);
  await expect(moveTo(task, { walkers, rate: 1 }, 0.12)).rejects.toThrow(/does not exist/);
});
