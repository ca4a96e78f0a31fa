import { complex } from 'thimble-hmc';
import { expect, test } from 'vitest';
import { lifting } from '../../../src/warmup/stages/lifting';
import { findings, outcome, SPENT, taskOf } from '../toys';

const fresnel = (z) => z.square().sum().mul(complex(0.1, -0.5));
const proposals = [{ range: [0.5, 2] }];

function trialWith(tail, cost = 1) {
  const trial = outcome({ cost });
  return { ...trial, pilot: { ...trial.pilot, tails: { weights: tail } } };
}

/** What the stage finds after these trials of the preconditioned flow, where the lifting flow comes to `lifted`. */
async function after(trials, { lifted = { cost: 5 }, budget, ...options } = {}) {
  const asked = [];
  const run = async ({ range, sources }) => {
    asked.push(...sources.map(({ sampler }) => sampler));
    return outcome({ tau: range, ...lifted });
  };
  const task = await taskOf(fresnel, { size: 20, flow: 'preconditioned', ...options });
  return { asked, ...(await findings(lifting({ run }), { ...task, trials: [trials], proposals }, budget)) };
}

test('takes the place of a flow that has shown a heavy tail, though a longer one hides it and seems cheaper', async () => {
  const { asked, candidate, proposals: left } = await after([trialWith(0.6, 9), trialWith(0.2, 1)]);
  expect(new Set(asked.map(({ flow }) => flow))).toEqual(new Set(['lifting']));
  expect(candidate.walkers.sampler.tau).toEqual([asked[0].tau[0], asked.at(-1).tau[0]]);
  expect(left).toEqual([]);
});

test('is tried where no trial has shown a phase', async () => {
  expect((await after([trialWith(0, Infinity)])).candidate).toBeDefined();
});

test.each([
  ['its walkers do not mix', { cost: 1, mixes: false }],
  ['its own phase is lost', { cost: Infinity }],
  ['it costs far more', { cost: 1000 }],
])('leaves the proposals as they are if %s', async (_, lifted) => {
  const { asked, ...found } = await after([trialWith(0.6)], { lifted });
  expect(asked).not.toEqual([]);
  expect(found).toEqual({ saw: 'the lifting flow is no better' });
});

test.each([
  ['the tails are light', 0.2, {}],
  ['there are few variables', 0.6, { size: 4 }],
  ['the steps are given', 0.6, { flowSteps: 4 }],
  ['time is spent', 0.6, { budget: SPENT }],
])('is not tried where %s', async (_, tail, options) => {
  const { asked, candidate } = await after([trialWith(tail)], options);
  expect([asked, candidate]).toEqual([[], undefined]);
});
