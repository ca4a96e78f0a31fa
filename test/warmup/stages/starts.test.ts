import { expect, test } from 'vitest';
import { samplerName } from '../../../src/sampler/settings';
import { checkSettings } from '../../../src/sampler/settings-schema';
import { starts } from '../../../src/warmup/stages/starts';
import { findings, taskOf, walkersAt, wells } from '../toys';

test('gives a rare basin a start, waits out slow mixing, and hands over evidence that names what it is about', async () => {
  const task = await taskOf(wells(40), { rate: 320 });
  const walkers = await walkersAt(task, [...Array(127).fill(1), -1]);
  const winner = {
    walkers,
    pilot: { segment: await walkers.advance(1) },
    mixing: { walkers: 'mixed', mixingTime: 432 },
    crossings: [],
  };
  const { settings, evidence } = await findings(starts, { ...task, winner });
  checkSettings(settings, 1);
  expect(settings.starts.filter(({ position }) => position[0] < 0)).toHaveLength(1);
  expect(settings).toMatchObject({ burnIn: 432, basinsMix: true, mixingTime: 432 });
  expect(evidence).toEqual({
    integral: task.problem.actionHash,
    samplers: [samplerName(JSON.parse(JSON.stringify(settings)))],
    observables: task.problem.observablesHash,
    checks: { 'basins-mix': { outcome: 'passed' }, singularities: { outcome: 'passed' } },
    mixingTime: 432,
  });
});
