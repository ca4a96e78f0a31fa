import { bench, type BenchOptions, loadModel } from 'thimble-hmc';
import { expect, test } from 'vitest';
import { placeChains } from '../../src/api/bench';
import { nativeProblem } from '../../src/compile/targets/engine';
import { deformationOf } from '../../src/contour/table';
import { compileKernel } from '../../src/kernel/compile';
import { Kernel } from '../../src/kernel/kernel';
import { problemOf } from '../kernel/support';

test('bench says what it timed', async () => {
  const model = await loadModel('quartic');
  expect((await bench(model)).engine).toBe((await nativeProblem()) ? 'wasm' : 'native');
  const result = await bench(model, { params: { n: 12 }, engine: 'wasm' });
  expect(result).toMatchObject({ model: 'quartic', size: 12, engine: 'wasm', lanes: 2, chains: 32, flowSteps: 10 });
  for (const figure of [result.nsPerForce, result.compileMs, result.operations]) {
    expect(figure).toBeGreaterThan(0);
    expect(figure).toBeLessThan(Infinity);
  }
});

test('the chains are placed where even a steep flow stays finite, and moves', async () => {
  const problem = problemOf(4, (z) => z.pow(12).mul(1e9).sum());
  const kernel = new Kernel(
    await compileKernel(problem, deformationOf('plain'), 'wasm'),
    { flow: 'plain', flowSteps: 10 },
    { chains: 32 },
  );
  placeChains(kernel, problem);
  expect(kernel.tauGradient.every(Number.isFinite)).toBe(true);
  expect(Math.min(...kernel.tau)).toBeGreaterThan(0);
});

test('bench refuses an unknown engine', async () => {
  const options = { engine: 'natve' } as unknown as BenchOptions;
  await expect(bench(await loadModel('quartic'), options)).rejects.toThrow(/did you mean native/);
});
