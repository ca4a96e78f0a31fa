import { expect, test } from 'vitest';
import { scalarFactor } from '../../../src/linear/factor';
import { shortlist } from '../../../src/warmup/stages/shortlist';
import { findings, outcome } from '../toys';

const TAUS = [0.1, 0.2, 0.4, 0.8, 1.6];
const COSTS = [100, 30, 4, 1, 50];

async function rangesOf({ mixesUpTo = Infinity, unflowedCost, singular = false, choices = {}, size = 20 } = {}) {
  const trials = [TAUS.map((tau, k) => outcome({ tau: [tau, tau], cost: COSTS[k], mixes: tau <= mixesUpTo }))];
  // The mass grows as exp(2τ).
  for (const { tau, walkers } of trials[0]) walkers.sampler.mass = { matrix: scalarFactor(size, Math.exp(2 * tau)) };
  const unflowed = unflowedCost && outcome({ cost: unflowedCost });
  const { proposals, rival } = await findings(shortlist, {
    problem: { singular, size },
    choices,
    unflowed,
    trials,
    trialWork: 0,
  });
  expect(rival?.cost).toBe(unflowedCost);
  return proposals.map(({ range }) => range);
}

test('proposes a range up to the cheapest τ, and deeper ones in case the walkers do not mix', async () => {
  expect(await rangesOf()).toEqual([
    [0.36, 0.8],
    [0.12, 0.8],
    [0.036, 0.8],
  ]);
});

test('reaches further down where there are several basins, and to 0 where there is a determinant', async () => {
  expect((await rangesOf({ mixesUpTo: 0.2 }))[0][0]).toBeLessThan(0.36);
  expect((await rangesOf({ unflowedCost: 200, singular: true })).map(([low]) => low)).toEqual([0]);
});

test('proposes nothing unless a flow clearly beats plain reweighting', async () => {
  expect(await rangesOf({ unflowedCost: 1.1 })).toEqual([]);
  expect(await rangesOf({ unflowedCost: 1.2 })).toHaveLength(3);
});

test('gives Metropolis the highest fixed τ at which the walkers mix', async () => {
  expect(await rangesOf({ mixesUpTo: 0.4, choices: { algorithm: 'metropolis' } })).toEqual([[0.4, 0.4]]);
});

test.each([
  [
    [100, 30, 4, 1, 50],
    [0.8, 0.4],
  ],
  [
    [100, 30, 1.2, 1.1, 1],
    [0.4, 0.2],
  ],
])('with jumps and the costs %j, fixes τ where a longer flow gains no more', async (costs, wanted) => {
  const trials = TAUS.map((tau, k) => outcome({ tau: [tau, tau], cost: costs[k] }));
  for (const { walkers } of trials) walkers.sampler.mixture = {};
  const { proposals } = await findings(shortlist, { problem: {}, choices: {}, trials: [trials], trialWork: 0 });
  expect(proposals.filter(({ range: [low, high] }) => low === high).map(({ range }) => range[0])).toEqual(wanted);
});

test.each([
  [[0.8], [0.8, 0.4]],
  [
    [0.8, 1.6],
    [0.4, 0.2],
  ],
])('with jumps and quick tests that fail at %j, overlooks a failure only below a pass', async (failing, wanted) => {
  const trials = TAUS.map((tau, k) => outcome({ tau: [tau, tau], cost: COSTS[k], mixes: !failing.includes(tau) }));
  for (const { walkers } of trials) walkers.sampler.mixture = {};
  const { proposals } = await findings(shortlist, { problem: {}, choices: {}, trials: [trials], trialWork: 0 });
  expect(proposals.filter(({ range: [low, high] }) => low === high).map(({ range }) => range[0])).toEqual(wanted);
});

test('tries a fixed τ first where so many variables would make τ slow, whatever the quick test says', async () => {
  const ranges = await rangesOf();
  expect(await rangesOf({ size: 4000 })).toEqual([[0.8, 0.8], ...ranges]);
  const [first, ...fallbacks] = await rangesOf({ size: 4000, mixesUpTo: 0.2 });
  expect(first).toEqual([0.8, 0.8]);
  expect(fallbacks).toEqual(await rangesOf({ mixesUpTo: 0.2 }));
});
