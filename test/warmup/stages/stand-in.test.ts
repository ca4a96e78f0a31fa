import * as tf from '@tensorflow/tfjs';
import { expect, test } from 'vitest';
import { disagree, runPilot } from '../../../src/warmup/pilot-run';
import { standIn } from '../../../src/warmup/stages/stand-in';
import { COLUMN, rowWidth } from '../../../src/stats/samples';
import { pooledColumn, spread } from '../../../src/stats/descriptive';
import { findings, shiftedGaussian, taskOf, walkersOf } from '../toys';

const quartic = (z) => tf.sum(z.square().div(2).add(z.pow(4).div(4)));
const options = { size: 30, observable: (z) => z.square().mean() };

/** ⟨x²⟩ under it, by the trapezoid rule. */
const grid = Array.from({ length: 161 }, (_, k) => k / 16 - 5);
const moment = (power) => grid.reduce((sum, x) => sum + x ** power * Math.exp(-(x ** 2) / 2 - x ** 4 / 4), 0);

async function flowedWalkers(task) {
  const walkers = await walkersOf(task, { stepSize: 0.15, leapfrogSteps: 6 });
  walkers.set({ tau: [0.1, 0.1], flowSteps: 3 });
  walkers.setTau(() => 0.1);
  await walkers.advance(30);
  return walkers;
}

test('narrows the weights, and leaves the answer as it is', async () => {
  const task = await taskOf(quartic, options);
  const before = await flowedWalkers(task);
  const { walkers } = await findings(standIn, { ...task, walkers: before });
  const pilots = [await runPilot(before, 0, 20_000), await runPilot(walkers, 0, 20_000)];
  const [wide, narrow] = pilots.map(({ segment }) =>
    spread(pooledColumn(segment.rows, rowWidth(task.problem.observables), COLUMN.logWeight)),
  );
  expect(narrow).toBeLessThan(wide / 3);
  expect(disagree(...pilots)).toBe(false);
  const { value, error } = pilots[1].estimates.observables.position;
  expect(error[0]).toBeLessThan(0.003);
  expect(Math.abs(value[0] - moment(2) / moment(0))).toBeLessThan(4 * error[0]);
});

test.each([
  ['det J is constant', shiftedGaussian(1), options],
  ['the dynamics are set by hand', quartic, { ...options, mass: 1 }],
])('is left out where %s', async (_, action, own) => {
  const task = await taskOf(action, own);
  const walkers = await flowedWalkers(task);
  expect((await findings(standIn, { ...task, walkers })).walkers).toBe(walkers);
});
