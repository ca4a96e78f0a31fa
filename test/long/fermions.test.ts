import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs';
import { bench, check, complex, loadModel, logDet } from 'thimble-hmc';
import { expect, it, onTestFinished } from 'vitest';
import { expectEstimate, expectRight, modelOf, sample } from '../run/support';

it('a cold Hubbard ring keeps its digits, and gives the exact charge', async () => {
  const rows = JSON.parse(readFileSync('test/reference/lattice.json', 'utf8'));
  const { params, values } = rows.find((row) => row.model === 'hubbard' && row.params.beta === 12);
  expectRight(await sample(await loadModel('hubbard'), { params, targetError: 0.003, seed: 1 }), values, 0.003);
});

it('a sparse Dirac matrix passes `check` on every flow, and its force grows slowly with the lattice', async () => {
  const model = await loadModel('thirring-2d');
  expect((await check(model, { params: { nt: 8, nx: 6 } })).passed).toBe(true);
  const work = async (length) =>
    (await bench(model, { params: { nt: length, nx: length }, engine: 'wasm' })).operations;
  expect(Math.log((await work(12)) / (await work(6))) / Math.log(4)).toBeLessThan(1.8);
});

it("the manual's ring gives the exact condensate, by an inverse and by `solve`", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'thimble-ring-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'ring.ts'), /```ts\n(.*?)```/s.exec(readFileSync('docs/fermions.md', 'utf8'))[1]);
  const result = await sample(await loadModel(join(folder, 'ring.ts')), { targetError: 0.005, seed: 1 });
  const exact = (await loadModel('thirring')).exact({ n: 24, g2: 1 / 6, m: 1, mu: 1 }).condensate;
  expectRight(result, { condensate: exact }, 0.005);
  const { value, error } = result.observables.propagator;
  expectEstimate({ value: value[0], error: error[0] }, exact, 0.005);
});

it('a determinant that has lost its digits withholds trust, even on the real plane', async () => {
  const action = (x) => {
    const factors = tf
      .exp(complex(0, x.mul(0.1)))
      .reshape([-1, 1, 1])
      .mul([
        [2.1, 1.9],
        [1.9, 2.1],
      ]);
    return x
      .square()
      .sum()
      .sub(
        logDet(
          tf
            .unstack(factors)
            .reduce((a, b) => tf.matMul(a, b))
            .add(tf.eye(2)),
        ),
      );
  };
  const result = await sample(modelOf(22, action, { mean: (x) => x.mean() }), { tau: 0, trajectories: 100, seed: 1 });
  expect(result.reliable).toBe(false);
  expect(result.warnings).toContainEqual({
    code: 'digits-lost',
    message: expect.stringContaining('logDetOnePlusProduct'),
  });
});
