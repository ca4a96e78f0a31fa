import { expect, test } from 'vitest';
import { ensembleName, samplerName, storeSettings } from '../../../src/sampler/settings';
import { retest } from '../../../src/warmup/stages/retest';
import { findings, taskOf, walkersAt, wells } from '../toys';

/** Settings that start in the well at `start`, where fresh walkers are found in the wells at `found`. */
async function retested({ start, found, hasSamples = false }) {
  const task = await taskOf(wells(40), { rate: 320 });
  const fresh = await walkersAt(task, found);
  const starts = [{ position: [start * Math.sqrt(320)], tau: 0 }];
  const settings = storeSettings({ ...fresh.sampler, stepSize: 0.3 }, { starts, burnIn: 60 });
  const handed = await findings(retest, {
    ...task,
    proposals: [{ sources: [fresh] }],
    reused: { settings, hasSamples },
  });
  expect(ensembleName(handed.settings)).toBe(ensembleName(settings));
  expect(handed.evidence.samplers).toEqual([samplerName(handed.settings)]);
  const wellsOfStarts = new Set(handed.settings.starts.map(({ position }) => Math.sign(position[0])));
  return [handed.evidence.checks['basins-mix'].outcome, handed.settings.starts.length, [...wellsOfStarts].sort()];
}

test('keeps starts that mix with fresh walkers', async () => {
  expect(await retested({ start: 1, found: [1] })).toEqual(['passed', 1, [1]]);
});

test('replaces starts in a basin that does not count, or fails them where they have been sampled from', async () => {
  expect(await retested({ start: -1, found: [1] })).toEqual(['passed', 32, [1]]);
  expect(await retested({ start: -1, found: [1], hasSamples: true })).toEqual(['failed', 1, [-1]]);
});

test('fails where there is a basin that the sampler cannot reach', async () => {
  expect(await retested({ start: 1, found: [-1, 1] })).toEqual(['failed', 32, [-1, 1]]);
});
