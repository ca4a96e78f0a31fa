import { expect, test } from 'vitest';
import { survey } from '../../../src/warmup/stages/survey';
import { findings, taskOf } from '../toys';

test.each([1e-4, 1, 1e5])('finds the scale of a Gaussian of width %f', async (width) => {
  const { scales, flow } = await findings(survey, await taskOf((z) => z.div(width).square().sum().div(2), { size: 2 }));
  expect(scales.rate * width ** 2).toBeCloseTo(1, 9);
  expect(flow).toBe('plain');
});

const stiff = (z) => z.square().mul([1, 100]).sum();

test.each([
  ['unequal modes', stiff, {}, 'preconditioned'],
  ['unequal modes, for a short τ that was given', stiff, { tau: 0.01 }, 'plain'],
  ['a logarithm', (z) => z.square().sub(z.square().add(1).log()).sum(), {}, 'tamed'],
  ['a given Λ', stiff, { lambda: 2 }, 'tamed'],
  ['no flow at all', stiff, { tau: 0, lambda: 2 }, 'plain'],
])('chooses the flow for %s', async (_, action, choices, flow) => {
  expect((await findings(survey, await taskOf(action, { size: 2, ...choices }))).flow).toBe(flow);
});
