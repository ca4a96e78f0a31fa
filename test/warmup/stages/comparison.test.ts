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

test.each([
  ['is sound', {}, 'the learnt contour wins'],
  ['keeps its walkers apart', { mixes: false }, 'the learnt contour is given up'],
  ['traps its walkers', { trapped: 20 }, 'the learnt contour is given up'],
])('where a learnt contour %s', async (_, trouble, expected) => {
  const [learnt, unlearnt] = [outcome({ cost: 1, ...trouble }), outcome({ cost: 10 })];
  const adapter = { run: async ({ sources }) => (sources[0] === unlearnt.walkers ? unlearnt : learnt) };
  const { winner, saw } = await findings(comparison(adapter), {
    rival,
    unlearnt,
    start: {},
    choices: {},
    problem: { size: 100 },
  });
  expect(saw).toBe(expected);
  expect(winner).toBe(expected.endsWith('wins') ? learnt : unlearnt);
});
