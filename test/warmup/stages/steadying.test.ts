import { expect, test } from 'vitest';
import { steadying } from '../../../src/warmup/stages/steadying';
import { AMPLE, findings, SPENT } from '../toys';

/** Walkers whose trajectories fail at 2% with a step of 0.4, and at this power of the step otherwise. */
function walkersWith(power, sampler = { stepSize: 0.4, leapfrogSteps: 4 }) {
  const segmentOf = (trajectories) => ({
    trajectories,
    rejections: { divergence: 0.02 * trajectories * (sampler.stepSize / 0.4) ** power, nonFinite: 0 },
  });
  return {
    sampler,
    count: 32,
    segmentOf,
    fork: (changes) => walkersWith(power, { ...sampler, ...changes }),
    advance: async (each) => segmentOf(32 * each),
  };
}

async function steadied(power, effectiveSamples, choices = {}, budget = AMPLE) {
  const walkers = walkersWith(power);
  const pilot = { segment: { ...walkers.segmentOf(1e4), work: 1 }, estimates: { effectiveSamples } };
  return (await findings(steadying, { winner: { walkers, pilot }, choices }, budget)).winner.walkers;
}

test('a cheap sampler gets the steps that bring its failures down, and keeps its length', async () => {
  // A hundred nominal seconds give a relative error of 1/3000, so that 10⁻³ may fail: 20 times fewer.
  const { sampler } = await steadied(5, 9e4);
  expect(sampler.leapfrogSteps).toBe(Math.ceil(4 * 20 ** (1 / 5)));
  expect(sampler.stepSize * sampler.leapfrogSteps).toBeCloseTo(1.6, 12);
});

test.each([
  ['is too costly to reach that precision', [5, 100]],
  ['fails next to a pole, and so hardly less with a shorter step', [2, 9e4]],
  ['has its step set by hand', [5, 9e4, { stepSize: 0.4 }]],
  ['is short of time', [5, 9e4, {}, SPENT]],
])('one that %s is left alone', async (_, given) => {
  expect((await steadied(...given)).sampler).toEqual({ stepSize: 0.4, leapfrogSteps: 4 });
});
