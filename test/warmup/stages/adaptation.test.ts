import { expect, test } from 'vitest';
import { adaptation } from '../../../src/warmup/stages/adaptation';
import { AMPLE, findings, outcome, SPENT } from '../toys';

const proposals = [0.3, 0.1, 0].map((low) => ({ range: [low, 1], sources: [{ sampler: { flowSteps: 2 } }] }));

/** What the adapter is asked for, where walkers mix from `mixesFrom` down, and meet the cut with too few steps. */
async function requests({ mixesFrom, enoughSteps = 2, choices = {} }, budget = AMPLE) {
  const asked = [];
  const run = async ({ range, flowSteps }) => {
    asked.push([range[0], flowSteps]);
    return outcome({
      tau: range,
      flowSteps,
      cost: 1,
      mixes: range[0] <= mixesFrom,
      cuts: flowSteps < enoughSteps ? 9 : 0,
    });
  };
  const { candidate } = await findings(adaptation({ run }), { proposals, choices, problem: { size: 1 } }, budget);
  expect([candidate.walkers.sampler.tau[0], candidate.walkers.sampler.flowSteps]).toEqual(asked.at(-1));
  return asked;
}

test('goes down the proposals until the walkers mix', async () => {
  expect(await requests({ mixesFrom: 0.1 })).toEqual([
    [0.3, 2],
    [0.1, 2],
  ]);
  expect(await requests({ mixesFrom: -1 })).toHaveLength(3);
});

test('begins again with more flow steps where the pilot run meets the cut, unless they were given', async () => {
  expect(await requests({ mixesFrom: 1, enoughSteps: 5 })).toEqual([
    [0.3, 2],
    [0.3, 3],
    [0.3, 5],
  ]);
  expect(await requests({ mixesFrom: 1, enoughSteps: 5, choices: { flowSteps: 2 } })).toHaveLength(1);
});

test('tries one range of τ where fixed ones trap their walkers, and none for any other trouble', async () => {
  const ranges = [
    [1, 1],
    [0.6, 0.6],
    [0.3, 1],
    [0.1, 1],
  ];
  const lowEndsTried = async (spoil) => {
    const asked = [];
    const run = async ({ range }) => {
      asked.push(range[0]);
      return spoil(outcome({ tau: range, cost: 1 }), range[0] === range[1]);
    };
    const state = {
      proposals: ranges.map((range) => ({ ...proposals[0], range })),
      choices: {},
      problem: { size: 99 },
    };
    const { candidate } = await findings(adaptation({ run }), state);
    return [asked, candidate.walkers.sampler.tau[0]];
  };
  const trapping = (candidate) => ({ ...candidate, pilot: outcome({ cost: 1, trapped: 50 }).pilot });
  const heavy = (candidate) => ({ ...candidate, pilot: { ...candidate.pilot, tails: { weights: 1 } } });
  expect(await lowEndsTried((one, isFixed) => (isFixed ? trapping(one) : one))).toEqual([[1, 0.6, 0.3], 0.3]);
  expect(await lowEndsTried(trapping)).toEqual([[1, 0.6, 0.3], 1]);
  expect(await lowEndsTried(heavy)).toEqual([[1, 0.6], 1]);
});

test('adapts once if time is short', async () => {
  expect(await requests({ mixesFrom: 0, enoughSteps: 5 }, SPENT)).toEqual([[0.3, 2]]);
});
