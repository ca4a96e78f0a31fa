import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { breaches, PARTS, released } from './surface.mjs';

// Never edit the snapshot to get this to pass: each line is something that a user's program may rely on.
test.each(Object.keys(PARTS))('the released %s are all still there', async (part) => {
  expect(released(part).length).toBeGreaterThan(30);
  expect(breaches(released(part), await PARTS[part](resolve(__dirname, '../..')))).toEqual([]);
});

test('a loss, a changed type and a new demand are breaches, and an addition is not', () => {
  const before = ['type RunOptions.seed: number', 'type Result.seed is required', 'value sample(0): Model'];
  const added = [
    'type RunOptions.more.inner is required',
    'type Result.more is required',
    'value other(0) is required',
  ];
  expect(breaches(before, [...before, ...added])).toEqual([]);
  expect(breaches(before, before.with(0, 'type RunOptions.seed: string'))).toEqual([`gone: ${before[0]}`]);
  expect(breaches(before, before.toSpliced(1, 1))).toEqual([`gone: ${before[1]}`]);
  for (const demand of ['type RunOptions.more is required', 'value sample(1) is required']) {
    expect(breaches(before, [...before, demand])).toEqual([`new demand: ${demand}`]);
  }
});
