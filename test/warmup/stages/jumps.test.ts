import { expect, test } from 'vitest';
import { unflowedWalkers } from '../../../src/warmup/disperse';
import { jumps } from '../../../src/warmup/stages/jumps';
import { meanInWells } from '../../run/support';
import { findings, taskOf, wells } from '../toys';

async function after(action, options, more = {}) {
  const task = await taskOf(action, options);
  const walkers = await unflowedWalkers(task, 'plain', task.scales);
  return (await findings(jumps, { ...task, walkers, ...more })).walkers.sampler;
}

test('measures the weight of each well', async () => {
  const { components } = (await after(wells(40, -1), { rate: 320 })).mixture;
  // Of 3000 nearly independent samples, so that the error is under 0.01.
  expect(Math.abs(components[0].weight - (1 + meanInWells(-1)[0]) / 2)).toBeLessThan(0.04);
  expect(components.map(({ centre }) => Math.round(centre[0]))).toEqual([1, -1]);
});

test('leaves one basin without jumps, unless it is to grow them, and then covers a heavy tail', async () => {
  const student = (z) => z.square().div(3).log1p().sum().mul(2);
  expect((await after(student, {})).mixture).toBeUndefined();
  const { components } = (await after(student, { observable: (z) => z.square().sum() }, { growsMixture: true }))
    .mixture;
  // The tail beyond x holds 2.2/x of ⟨x²⟩, so to cover all but 2% of that the components must reach 110.
  expect(
    Math.max(...components.map(({ centre, precision }) => Math.abs(centre[0]) + 3 / Math.sqrt(precision.diagonal[0]))),
  ).toBeGreaterThan(110);
});

test('adds hops where basins are too many to list', async () => {
  expect(await after(wells(6), { size: 10, rate: 48 })).toMatchObject({ hops: 10, mixture: undefined });
});
