import { cpSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Tensor1D } from '@tensorflow/tfjs';
import { expect, test } from 'vitest';
import { analyze, complex, deviation, measure, resume } from '../../src/index';
import { expectSame, messageOf, scalar, workspace } from './support';

// Never remake this run to get a test to pass: users have runs like it. It was made by
// thimble run quartic --set n=2 --seed 1 --chains 4 --engine wasm --measure-every 1 --trajectories 64 --out test/fixtures/format-1
const FIXTURE = resolve(__dirname, '../fixtures/format-1');
const NAME = 'logDerivative';
const VALUE = [-0.11024306226717678, -1.1702291755769354];

const { fresh } = workspace();

test('a run of format 1 opens, and its configurations still give its observables', async () => {
  const result = await analyze(FIXTURE);
  expect(result).toMatchObject({ model: 'quartic', params: { n: 2 }, samples: 256 });
  expect(messageOf(result, 'damaged-file')).toBeUndefined();
  VALUE.forEach((part, k) => expect(scalar(result, NAME).value[k]).toBeCloseTo(part, 12));
  // With n = 2 and the default parameters, −∂S/∂xf is −i z₂.
  const observables = { again: (z: Tensor1D) => z.gather(1).mul(complex(0, -1)) };
  expectSame(
    scalar(await measure(FIXTURE, { observables, threads: 1, engine: 'wasm' }), 'again'),
    scalar(result, NAME),
  );
});

test('a run of format 1 resumes', async () => {
  const dir = fresh();
  cpSync(FIXTURE, dir, { recursive: true });
  const result = await resume(dir, { trajectories: 5000, threads: 1 });
  const { value, error } = scalar(result, NAME);
  expect(result).toMatchObject({ samples: 20_000, engine: 'wasm' });
  expect(Math.max(...error)).toBeLessThan(0.03);
  expect(deviation(value, error, result.exact?.[NAME] as [number, number])).toBeLessThan(4);
  const [before, after] = [FIXTURE, dir].map((run) => readFileSync(join(run, 'samples.bin')));
  expect(after.subarray(0, before.length).equals(before)).toBe(true);
});
