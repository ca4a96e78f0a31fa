import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Budget } from '../../src/warmup/budget';
import { ADAPTATION, REUSE, TAU_FREE, TAU_GIVEN } from '../../src/warmup/schedule';
import { Schedule } from '../../src/warmup/stage';

test('a budget gives out optional work until time is short, and needed work always', async () => {
  let asked = 0;
  const budget = new Budget(() => (asked++ < 2 ? 0 : 0.5));
  expect([...budget.rationed('abcdef', 1)]).toEqual(['a', 'b', 'c']);
  expect([...budget.rationed('abc', 2)]).toEqual(['a', 'b']);
  expect(await budget.optional(async () => 'done')).toBeUndefined();
  expect(await budget.forEvidence().optional(async () => 'done')).toBe('done');
  expect(budget.cuts).toBe(3);
  expect(await Budget.forRun().optional(async () => 'done')).toBe('done');
});

test('a schedule hands each stage what the earlier ones found, and reports what they saw', async () => {
  const reports = [];
  const schedule = Schedule.from()
    .next({ name: 'first', run: async ({ x }) => ({ found: { y: x + 1 }, saw: 'y' }) })
    .next({ name: 'silent', run: async ({ y }) => ({ found: { x: 10 * y } }) })
    .next({
      name: 'last',
      run: async ({ x }, budget) => ({ found: { z: await budget.optional(async () => x) }, saw: 'z' }),
    });
  const start = { x: 1, report: (detail) => reports.push(detail) };
  expect(await schedule.run(start, new Budget())).toMatchObject({ x: 20, y: 2, z: 20 });
  await schedule.run(start, new Budget(() => 1));
  expect(reports).toEqual(['first: y', 'last: z', 'first: y', 'last: z (short of time)']);
});

test('every stage is in a schedule, and has a file and a test', () => {
  const names = new Set(
    [ADAPTATION, TAU_FREE, TAU_GIVEN, REUSE].flatMap(({ stages }) => stages.map(({ name }) => name)),
  );
  const files = readdirSync(join(__dirname, '../../src/warmup/stages'));
  expect(files).toHaveLength(names.size);
  expect(readdirSync(join(__dirname, 'stages')).sort()).toEqual(
    files.map((file) => file.replace('.ts', '.test.ts')).sort(),
  );
});
