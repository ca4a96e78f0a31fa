import { expect, test } from 'vitest';
import { InputError } from '../../src/errors';
import { mergeSummaries } from '../../src/stats/merge';
import { COLUMN } from '../../src/stats/samples';
import { summarize } from '../../src/stats/summary';
import { judgeMerged } from '../diagnose/support';
import { accumulate, exactValue, pulls, scalar, type Synthetic } from './synthetic';

const run = (seed: string, options: Partial<Synthetic> = {}) => summarize(accumulate({ seed, ...options }));
const codes = (...parts: ReturnType<typeof run>[]) => judgeMerged(parts).warnings.map(({ code }) => code);

test('four runs with their own ranges and normalisations halve the error', () => {
  const tilted = { logSpread: 0.5, phase: 0.6 };
  const parts = [0, 1, 2, 3].map((index) =>
    run(`part ${index}`, { ...tilted, tau: [0, index], edit: (row) => (row[COLUMN.logWeight] += 1000 * index) }),
  );
  const merged = mergeSummaries(parts);
  expect(merged).toMatchObject({ samples: 4 * 10_240, ratios: 4 });
  expect(merged.largestError / parts[0].largestError).toBeCloseTo(0.5, 1);
  expect(merged.largestError).toBeLessThan(0.02);
  expect(Math.max(...pulls(scalar(merged), exactValue(tilted)).map(Math.abs))).toBeLessThan(4);
  expect(judgeMerged(parts).warnings).toEqual([]);
});

test('a skewed observable is not biased towards the runs that missed its tail', () => {
  const edit: Synthetic['edit'] = (row) => (row[COLUMN.observables] = Math.exp(1.5 * row[COLUMN.action] - 1.125));
  const parts = Array.from({ length: 200 }, (_, index) =>
    run(`skew ${index}`, { chains: 4, length: 100, rho: 0, edit }),
  );
  const merged = scalar(mergeSummaries(parts));
  expect(merged.error[0]).toBeLessThan(0.013);
  expect(Math.abs(pulls(merged, [1, 0])[0])).toBeLessThan(4);
  // So many short ratios could hide a bias.
  expect(codes(...parts)).toContain('few-effective-samples');
});

test('runs that disagree are named', () => {
  const shifted = run('shifted', { entries: 3, edit: (row) => (row[COLUMN.observables + 3] += 0.2) });
  const { warnings } = judgeMerged([run('sound', { entries: 3 }), shifted]);
  expect(warnings).toEqual([{ code: 'runs-disagree', message: expect.stringContaining('Im o[1]') }]);
});

test('constants merge exactly, and must agree', () => {
  const constant = (value: number, seed: string) =>
    run(seed, { edit: (row) => row.set([value, 0], COLUMN.observables) });
  expect(scalar(mergeSummaries([constant(2, 'a'), constant(2, 'b')]))).toMatchObject({ value: [2, 0], error: [0, 0] });
  expect(codes(constant(0, 'a'), constant(0, 'b'))).toEqual([]);
  expect(codes(constant(2, 'a'), constant(3, 'b'))).toEqual(['runs-disagree']);
});

test('an empty run changes nothing, and a faulty one keeps its warning', () => {
  const sound = run('sound');
  expect(mergeSummaries([run('empty', { length: 0 }), sound]).observables).toEqual(sound.observables);
  expect(codes(sound, run('stuck', { edit: (row) => row.fill(1) }))).toContain('stuck-chain');
  expect(codes(sound, run('invalid', { edit: (row) => (row[COLUMN.identities] += 1) }))).toContain('identity-fails');
});

test('runs with different observables, or none, are refused', () => {
  expect(() => mergeSummaries([run('a', { length: 5 }), run('b', { length: 5, entries: 2 })])).toThrow(
    'o against o[2]',
  );
  expect(() => mergeSummaries([])).toThrow(InputError);
});
