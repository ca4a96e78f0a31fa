import { expect, test } from 'vitest';
import { comparison } from '../../../src/warmup/stages/comparison';
import { findings, outcome } from '../toys';

const rival = { range: [0, 0], sources: [{ sampler: { flowSteps: 0 } }], cost: 10 };

test.each([
  ['is far cheaper', { cost: 1 }, 'the flow wins by far'],
  ['is cheaper', { cost: 5 }, 'the flow wins'],
  ['is hardly cheaper', { cost: 9 }, 'plain reweighting wins'],
  ['is far cheaper, but does not mix', { cost: 1, mixes: false }, 'plain reweighting wins'],
  ['is cheaper, but gives another answer', { cost: 5, value: 0.1 }, 'plain reweighting wins'],
  ['is far cheaper, but passes a pole', { cost: 1, crossings: [{ tau: 0.5 }] }, 'plain reweighting wins'],
  ['is far cheaper, but traps its walkers', { cost: 1, trapped: 20 }, 'plain reweighting wins'],
  ['was not proposed', undefined, 'plain reweighting wins'],
])('where the flow %s', async (_, flowed, expected) => {
  const [candidate, plain] = [flowed && outcome({ tau: [0, 1], ...flowed }), outcome({ cost: 10 })];
  const { winner, saw } = await findings(comparison({ run: async () => plain }), {
    candidate,
    rival,
    choices: {},
    problem: { size: 1 },
  });
  expect(saw).toBe(expected);
  expect(winner).toBe(expected.startsWith('plain') ? plain : candidate);
});
