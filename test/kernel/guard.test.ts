import * as tf from '@tensorflow/tfjs';
import { complex, logDet } from 'thimble-hmc';
import { expect, test, vi } from 'vitest';
import { Builder } from '../../src/compile/builder';
import * as routines from '../../src/compile/routines/circuit';
import { FLOW_NAMES } from '../../src/contour/settings';
import { deformationOf } from '../../src/contour/table';
import { RunError } from '../../src/errors';
import { compileKernel } from '../../src/kernel/compile';
import { verifyNative } from '../../src/kernel/guard';
import { traceStep } from '../../src/kernel/trace-step';
import { problemOf } from './support';

// The guard only runs the kernel that it is given, so WebAssembly can stand in for a native one, right or wrong.

const quartic = (coupling: number) => (z: tf.Tensor) => z.pow(4).mul(coupling).add(z.square()).sum().mul(complex(1, 1));

test.each([
  ['force', problemOf(3, quartic(1.001))],
  ['action', problemOf(3, (z) => quartic(1)(z).add(1))],
  ['measurement', problemOf(3, quartic(1), { observables: { mean: (z) => z.sum() } })],
])('a kernel with a wrong %s is refused', async (what, miscompiled) => {
  const problem = problemOf(3, quartic(1));
  const wrong = await compileKernel(miscompiled, deformationOf('plain'), 'wasm');
  const verdict = verifyNative(wrong, traceStep(problem, deformationOf('plain')), () =>
    compileKernel(problem, deformationOf('plain'), 'wasm'),
  );
  await expect(verdict).rejects.toThrow(RunError);
  await expect(verdict).rejects.toThrow(`${what} is wrong: use --engine wasm`);
});

test('a kernel whose circuits are wrong is refused', async () => {
  const problem = problemOf(3, quartic(1));
  const build = () => compileKernel(problem, deformationOf('plain'), 'wasm');
  const spy = vi
    .spyOn(routines, 'circuit')
    .mockImplementation((lanes) =>
      Builder.procedure({ name: 'circuit', lanes, parameterCount: 2, exported: true }, () => undefined),
    );
  const wrong = await build().finally(() => spy.mockRestore());
  await expect(verifyNative(wrong, traceStep(problem, deformationOf('plain')), build)).rejects.toThrow(
    'control variate is wrong',
  );
});

test.each(FLOW_NAMES)('a sound kernel of the %s flow passes with no second build', async (flow) => {
  const contour = (x: tf.Tensor): tf.Tensor => complex(x, x.square());
  const problem = problemOf(
    4,
    (z) =>
      z
        .square()
        .sum()
        .mul(1e8)
        .sub(logDet(z.reshape([2, 2]))),
    { contour },
  );
  const secondBuild = vi.fn();
  await verifyNative(
    await compileKernel(problem, deformationOf(flow), 'wasm'),
    traceStep(problem, deformationOf(flow)),
    secondBuild,
  );
  expect(secondBuild).not.toHaveBeenCalled();
});

test('an action that loses its digits to rounding raises no alarm', async () => {
  const problem = problemOf(3, (z) => z.add(1e13).sub(1e13).pow(4).sum());
  const build = vi.fn(() => compileKernel(problem, deformationOf('plain'), 'wasm'));
  await verifyNative(await build(), traceStep(problem, deformationOf('plain')), build);
  expect(build).toHaveBeenCalledTimes(2);
});
