import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Tensor1D } from '@tensorflow/tfjs';
import { expect, test } from 'vitest';
import { analyze, analyzeScan, complex, deviation, loadModel, measure, resume } from '../../src/index';
import { codesOf, WELLS_SOURCE } from '../run/support';
import { expectSame, messageOf, scalar, workspace } from './support';

// Never remake this run to get a test to pass: users have runs like it. It was made by
// thimble run quartic --set n=2 --seed 1 --chains 4 --engine wasm --measure-every 1 --trajectories 64 --out test/fixtures/format-1
const FIXTURE = resolve(__dirname, '../fixtures/format-1');
const NAME = 'logDerivative';
const VALUE = [-0.11024306226717678, -1.1702291755769354];
const ERROR = [0.16855858467519197, 0.20496459220922014];

const { fresh, write } = workspace();

function copyOf(fixture: string): string {
  const dir = fresh();
  cpSync(resolve(FIXTURE, '..', fixture), dir, { recursive: true });
  return dir;
}

test('a run of format 1 opens, and its configurations still give its observables', async () => {
  const result = await analyze(FIXTURE);
  expect(result).toMatchObject({ model: 'quartic', params: { n: 2 }, samples: 256 });
  expect(messageOf(result, 'damaged-file')).toBeUndefined();
  VALUE.forEach((part, k) => expect(scalar(result, NAME).value[k]).toBeCloseTo(part, 12));
  ERROR.forEach((part, k) => expect(scalar(result, NAME).error[k]).toBeCloseTo(part, 12));
  expect(codesOf(result)).toEqual(['chains-unsettled', 'few-round-trips', 'few-effective-samples', 'checks-not-run']);
  expect(messageOf(result, 'checks-not-run')).toMatch(/singularities, basin-visits, since .* `thimble measure`/);
  // With n = 2 and the default parameters, −∂S/∂xf is −i z₂.
  const observables = { again: (z: Tensor1D) => z.gather(1).mul(complex(0, -1)) };
  expectSame(
    scalar(await measure(copyOf('format-1'), { observables, threads: 1, engine: 'wasm' }), 'again'),
    scalar(result, NAME),
  );
});

test('a run of format 1 resumes', async () => {
  const dir = copyOf('format-1');
  const result = await resume(dir, { trajectories: 5000, threads: 1 });
  const { value, error } = scalar(result, NAME);
  expect(result).toMatchObject({ samples: 20_000, engine: 'wasm', reliable: true });
  expect(Math.max(...error)).toBeLessThan(0.03);
  expect(deviation(value, error, result.exact?.[NAME] as [number, number])).toBeLessThan(4);
  const [before, after] = [FIXTURE, dir].map((run) => readFileSync(join(run, 'samples.bin')));
  expect(after.subarray(0, before.length).equals(before)).toBe(true);
});

// The release called this run reliable at x = −0.990(6), where the answer is 0.759. It had the settings of b = 20.
test.each([
  ['measure', measure],
  ['resume', resume],
])('a run that may have borrowed its settings is not trusted, and %s tests them', async (_, command) => {
  const dir = copyOf('format-1-wells');
  const before = await analyze(dir);
  expect(scalar(before, 'x').value[0]).toBeCloseTo(-0.99, 3);
  expect(before.warnings).toEqual([{ code: 'checks-not-run', message: expect.stringContaining('thimble measure') }]);
  const after = await command(dir, { model: await loadModel(write('wells.ts', WELLS_SOURCE)) });
  expect(after.observables).toEqual(before.observables);
  expect(codesOf(after)).toContain('basins-do-not-mix');
  expect(codesOf(await analyze(dir))).toContain('basins-do-not-mix');
});

// thimble scan one-link --over mu=0.5,1 --tau 0 --seed 1 --chains 4 --engine wasm --trajectories 8 --out …
test('a scan of format 1 opens', async () => {
  const results = await analyzeScan(resolve(FIXTURE, '../format-1-scan'));
  expect(results).toMatchObject([0.5, 1].map((mu) => ({ params: { mu }, trajectories: 8 })));
});

test.each([
  ['format-1-scan', 'scan.json', '{ "name": "mu", "values": [0.5, 1], "folders": ["0_mu_0.5"] }'],
  ['format-1-scan', 'scan.json', '{ "name": "mu", "val'],
  ['format-1-job', 'job.json', '{ "format": 1, "shards": 3, "checksum": "982bfe7d8eb81fe7" }'],
])('a damaged plan in %s is named', async (fixture, file, text) => {
  const dir = copyOf(fixture);
  writeFileSync(join(dir, file), text);
  await expect(analyze(dir)).rejects.toThrow(`${file} is damaged: name the runs themselves`);
});

// thimble submit one-link --tau 0 --shards 2 --seed 1 --chains 4 --engine wasm --trajectories 1000 --write-only --out …
test('the shards of a job of format 1 run, and merge', async () => {
  const dir = copyOf('format-1-job');
  for (const shard of ['shard-0', 'shard-1']) await resume(join(dir, shard), { threads: 1 });
  const result = await analyze(dir);
  const { value, error } = scalar(result, 'link');
  expect(result).toMatchObject({ chains: 8, reliable: true });
  expect(Math.max(...error)).toBeLessThan(0.03);
  expect(deviation(value, error, result.exact?.link as [number, number])).toBeLessThan(4);
});

// thimble run quartic --set xf=1 --seed 1 --chains 4 --engine wasm --measure-every 1 --trajectories 48 --out …
test('a run of format 2 opens, gives the same weights when it is measured again, and resumes', async () => {
  const dir = copyOf('format-2');
  const result = await analyze(dir);
  expect(result.basins?.length).toBeGreaterThan(1);
  [-0.7478878331065633, -0.309347029803992].forEach((part, k) =>
    expect(scalar(result, NAME).value[k]).toBeCloseTo(part, 12),
  );
  const { observables } = await loadModel('quartic');
  const again = await measure(dir, { observables: { again: observables[NAME] }, threads: 1, engine: 'wasm' });
  expectSame(scalar(again, 'again'), scalar(result, NAME));

  const longer = await resume(dir, { trajectories: 6000, threads: 1 });
  const { value, error } = scalar(longer, NAME);
  expect(longer.reliable).toBe(true);
  expect(Math.max(...error)).toBeLessThan(0.03);
  expect(deviation(value, error, longer.exact?.[NAME] as [number, number])).toBeLessThan(4);
});
