import * as tf from '@tensorflow/tfjs';
import { Complex, complex, loadModel, logDet } from 'thimble-hmc';
import { describe, expect, test } from 'vitest';
import type { FlowSettings } from '../../src/contour/settings';
import { deformationOf, wholeContour } from '../../src/contour/table';
import { whiteCoordinates } from '../../src/hmc/mass';
import { Random } from '../../src/hmc/random';
import { compileKernel } from '../../src/kernel/compile';
import { Kernel } from '../../src/kernel/kernel';
import { MEASURED } from '../../src/kernel/layout';
import { trialFactor } from '../../src/kernel/trials';
import { complexRows, deviation } from '../../src/kernel/vectors';
import { scalarFactor, whiteGradient } from '../../src/linear/factor';
import { bindModel } from '../../src/model/problem';
import { CompiledRoute } from '../../src/verify/compiled';
import { TapeRoute } from '../../src/verify/tape';
import { needNative } from '../support/tools';
import { pointFor, problemOf } from './support';

const PLAIN: FlowSettings = { flow: 'plain', flowSteps: 3 };

const column = (rows: Float64Array, { chains }: Kernel, chain: number): number[] =>
  [...rows].filter((_, i) => i % chains === chain);

function place(kernel: Kernel, chain: number, x: ArrayLike<number>, tau: number): void {
  Array.from(x).forEach((value, i) => (kernel.position[i * kernel.chains + chain] = value));
  kernel.tau[chain] = tau;
}

describe.for(['wasm', 'native'] as const)('the kernel (%s)', (engine) => {
  test('pivots for each chain by itself', async (context) => {
    if (engine === 'native') await needNative(context);
    const problem = problemOf(4, (z) => logDet(z.reshape([2, 2])).neg());
    // The unit matrix, an exchange, a small negative one, and a determinant on its way through zero.
    const points = [
      [1, 0, 0, 1],
      [0, 1, 1, 0],
      [-0.01, 0, 0, -0.01],
      [1e-14, 1, 1, 1],
      [1, 1, 0.9, 1],
      [1, 1, 1.1, 1],
    ];
    const kernel = new Kernel(await compileKernel(problem, deformationOf('plain'), engine), PLAIN, {
      chains: points.length,
    });
    points.forEach((x, chain) => place(kernel, chain, x, 1e-6));
    kernel.evaluate(true);
    kernel.measure();
    const tape = new TapeRoute(problem, wholeContour(deformationOf('plain')), PLAIN);
    points.forEach((x, chain) => {
      const { force, action } = tape.forces({ x, tau: 1e-6 });
      const measured = complexRows(kernel.measured, kernel.chains, chain)[MEASURED.action];
      expect(
        deviation(
          column(kernel.gradient, kernel, chain),
          force.map((entry) => -entry),
        ),
      ).toBeLessThan(1e-11);
      expect(deviation([measured.neg().exp()], [action.neg().exp()])).toBeLessThan(1e-11);
      expect(Math.sign(measured.neg().exp().re)).toBe(Math.sign(x[0] * x[3] - x[1] * x[2]));
    });
  });

  test('takes 10⁵ forces in flat memory, and leaves tfjs as it was', async (context) => {
    if (engine === 'native') await needNative(context);
    await tf.setBackend('cpu');
    const tensors = tf.memory().numTensors;
    const problem = bindModel(await loadModel('quartic'), { xf: 0.7 });
    const kernel = new Kernel(await compileKernel(problem, deformationOf('plain'), engine), PLAIN, { chains: 1 });
    place(kernel, 0, pointFor(problem).x, 0.1);
    kernel.evaluate(true);
    const [first, before] = [kernel.gradient.slice(), process.memoryUsage()];
    for (let n = 0; n < 1e5; n++) kernel.evaluate(true);
    const after = process.memoryUsage();
    expect(kernel.gradient).toEqual(first);
    expect(after.external - before.external).toBeLessThan(2 ** 20);
    expect(after.heapUsed - before.heapUsed).toBeLessThan(2 ** 24);
    expect([tf.getBackend(), tf.memory().numTensors]).toEqual(['cpu', tensors]);
  });
});

test('with a mass, the kernel works in white coordinates', async () => {
  const problem = bindModel(await loadModel('quartic'));
  const built = await compileKernel(problem, deformationOf('plain'), 'wasm');
  const order = Int32Array.from({ length: 9 }, (_, i) => (4 * i + 2) % 9);
  const mass = {
    matrix: trialFactor(order, Random.fromLabels('mass')),
    centre: Float64Array.from(order, (i) => i / 10),
  };
  const [kernel, point] = [new Kernel(built, PLAIN, { chains: 2, mass }), pointFor(problem)];
  place(kernel, 1, whiteCoordinates(mass, point.x), point.tau);
  kernel.evaluate(true);
  kernel.measure();

  const { force, action, tauForce } = new CompiledRoute(built, PLAIN).forces(point);
  const gradient = whiteGradient(
    mass.matrix,
    force.map((entry) => -entry),
  );
  expect(deviation(column(kernel.gradient, kernel, 1), [...gradient])).toBeLessThan(1e-12);
  expect(deviation(column(kernel.configuration, kernel, 1), point.x)).toBeLessThan(1e-12);
  expect(deviation([kernel.value[1], kernel.tauGradient[1]], [action.re, -tauForce])).toBeLessThan(1e-12);
});

test('the value alone, and the force by way of the Jacobian, meet backpropagation', async () => {
  const problem = bindModel(await loadModel('thirring'), { n: 4 });
  const kernel = new Kernel(await compileKernel(problem, deformationOf('plain'), 'wasm'), PLAIN, { chains: 4 });
  for (let chain = 0; chain < 4; chain++) place(kernel, chain, pointFor(problem, chain).x, 0.02 * (chain + 1));
  kernel.evaluate(true);
  const [value, gradient] = [[...kernel.value], [...kernel.gradient]];
  kernel.value.fill(NaN);
  kernel.gradient.fill(NaN);
  kernel.evaluateValue();
  kernel.evaluateByJacobian();
  expect(deviation([...kernel.value], value)).toBeLessThan(1e-13);
  expect(deviation([...kernel.gradient], gradient)).toBeLessThan(1e-12);
});

test('a measurement holds the observables at the flowed point', async () => {
  const observables = { square: (z: tf.Tensor) => z.square().sum(), point: (z: tf.Tensor) => z.reverse() };
  const problem = problemOf(2, (z) => z.mul(complex(0, -1)).sum(), { observables });
  const kernel = new Kernel(await compileKernel(problem, deformationOf('plain'), 'wasm'), PLAIN, { chains: 1 });
  place(kernel, 0, [1, 2], 3);
  kernel.measure();
  const found = complexRows(kernel.measured, kernel.chains, 0).slice(MEASURED.observables);
  expect(deviation(found, [new Complex(-13, 18), new Complex(2, 3), new Complex(1, 3)])).toBeLessThan(1e-14);
});

test.each([undefined, 4])('the basin features begin with the monitors of a sample (period %s)', async (period) => {
  const turns = (z) => tf.cos(z.mul(Math.PI / 2)).sum();
  const problem = problemOf(2, turns, { period, observables: { turns } });
  const mass = { matrix: scalarFactor(2, 4), centre: Float64Array.of(1, 0) };
  const kernel = new Kernel(await compileKernel(problem, deformationOf('plain'), 'wasm'), PLAIN, { chains: 2, mass });
  place(kernel, 1, whiteCoordinates(mass, [1, 2]), 0.1);
  kernel.measure();
  kernel.evaluateFeatures();
  const monitors = complexRows(kernel.measured, kernel.chains, 1).slice(MEASURED.monitors, MEASURED.identities);
  const coordinates = period ? [1, 0, 0, -1] : [0, 4];
  expect(monitors[0].re).toBeCloseTo(period ? 0.5 : 1.5, 14);
  expect(deviation(column(kernel.features, kernel, 1), [...monitors, ...coordinates])).toBeLessThan(1e-14);
});

test('a step that overshoots is outside, and an overflow stays in its own chain', async () => {
  const problem = problemOf(1, (z) => tf.cos(z).mul(-10).add(z.pow(4).mul(1e-6)).sum());
  const kernel = new Kernel(await compileKernel(problem, deformationOf('plain'), 'wasm'), PLAIN, { chains: 4 });
  [
    [1, 0.03],
    [2, 1.2],
    [1e80, 1],
    [1, 0.03],
  ].forEach(([x, tau], chain) => place(kernel, chain, [x], tau));
  kernel.evaluate(true);
  expect([0, 1, 3].map((chain) => kernel.isOutside(chain))).toEqual([false, true, false]);
  expect([...kernel.value].map(Number.isFinite)).toEqual([true, true, false, true]);
  expect(kernel.gradient[3]).toBe(kernel.gradient[0]);
});
