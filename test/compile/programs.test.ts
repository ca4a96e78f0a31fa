import * as tf from '@tensorflow/tfjs';
import { complex, loadModel, logDet, roll } from 'thimble-hmc';
import { describe, expect, test } from 'vitest';
import { MemoryPlan } from '../../src/compile/memory';
import { emitWasm } from '../../src/compile/targets/emit-wasm';
import { deformationOf } from '../../src/contour/table';
import { simplify } from '../../src/graph/simplify';
import { compileBlocks, flowBlocks } from '../../src/kernel/blocks';
import { traceStep } from '../../src/kernel/trace-step';
import { bindModel, type Problem } from '../../src/model/problem';
import { expectTapeForces, problemOf } from '../kernel/support';
import { needNative } from '../support/tools';

const waves = (length: number, frequency: number): number[] =>
  Array.from({ length }, (_, i) => Math.sin(frequency * (i + 1) ** 2));

function recurrence(steps: number): Problem {
  return problemOf(3, (z) => {
    let state: tf.Tensor = z.gather(0);
    const [gain, drive] = tf.unstack(z.slice(1).mul(1e-3).add([0.999, 0]));
    for (let n = 0; n < steps; n++) state = state.mul(gain).add(drive);
    return state.square().add(z.square().sum());
  });
}

/** Lines of WebAssembly text in the straight-line parts of the kernel, and the operations of one step there and back. */
function measure(problem: Problem): { lines: number; operations: number } {
  const { graph, pieces } = traceStep(problem, deformationOf('plain'));
  const simplified = simplify(graph, pieces);
  const names = ['x', 'dx', 'epsilon', 'parameters', 'slope', 'action', 'sampled', 'features', 'measured'];
  const { procedures, costs } = compileBlocks(flowBlocks(simplified, 'cache').blocks, {
    expressions: simplified.expressions,
    lanes: 2,
    memory: new MemoryPlan(),
    addresses: Object.fromEntries(names.map((name) => [name, 0])),
    realArrays: new Set(names.slice(0, -1)),
  });
  return { lines: emitWasm({ lanes: 2, procedures }).split('\n').length, operations: costs.step + costs.stepReverse };
}

describe('compiled code meets the tape on', () => {
  test.each<[string, number, (z: tf.Tensor1D) => tf.Tensor]>([
    ['long sums inside functions', 100, (z) => tf.exp(z.square().mean().mul(complex(1, 1))).add(z.mean().pow(3))],
    ['a cumulative sum', 100, (z) => tf.cos(tf.cumsum(z).div(10)).sum().mul(complex(1, 0.5))],
    ['a long product', 100, (z) => z.mul(complex(0.02, 0.01)).add(1).prod()],
    [
      'constants that differ by site',
      90,
      (z) =>
        z
          .pow(3)
          .add(z.mul(roll(z, 1)).mul(waves(90, 3)))
          .mul(complex(waves(90, 1), waves(90, 2)))
          .sum(),
    ],
    [
      'a dense quadratic form',
      48,
      (z) => tf.dot(z, tf.dot(complex(waves(48 * 48, 1), waves(48 * 48, 2)).reshape([48, 48]), z)),
    ],
    [
      'several functions of one argument',
      12,
      (z) => tf.addN([tf.sin(z), tf.cos(z), tf.exp(complex(0.2, z)), tf.exp(z), tf.tanh(z.square())]).sum(),
    ],
    ['a series in one variable', 2, (z) => tf.cos(z.reshape([2, 1]).mul(waves(40, 1))).sum()],
    [
      'many divisions by one value',
      40,
      (z) =>
        z
          .div(z.square().sum().add(complex(1, 1)))
          .pow(3)
          .sum(),
    ],
    ['a variable that the action ignores', 5, (z) => z.slice(1).pow(3).sum().mul(complex(0, 1))],
  ])('%s', async (_, size, action) => {
    const problem = problemOf(size, action);
    await expectTapeForces(problem, { flow: 'tamed' });
    expect(measure(problem).lines).toBeLessThan(40_000);
  });

  test('a chain so long that native code computes the gradient again, and does not save it', async (context) => {
    await needNative(context);
    await expectTapeForces(bindModel(await loadModel('quartic'), { n: 2048 }), { engine: 'native' });
  });

  test('a loop of 2,000 dependent steps', async () => {
    await expectTapeForces(recurrence(2000), { flowSteps: 1 });
  });

  test('the log det of a 60 × 60 matrix', async () => {
    const problem = problemOf(4, (z) => {
      const fixed = roll(tf.eye(60), 7, 0).add(tf.tensor(waves(3600, 1), [60, 60]).div(20));
      return logDet(fixed.add(tf.diag(complex(0, z.pad([[28, 28]])))));
    });
    await expectTapeForces(problem, { flowSteps: 1 });
  });
});

test.each([
  ['quartic', (size: number) => ({ n: size })],
  ['bose-gas', (size: number) => ({ size: size / 2, dims: 1 })],
])('the code for %s does not grow with N, and its work grows as N', async (name, paramsFor) => {
  const model = await loadModel(name);
  const [small, large] = [128, 512].map((size) => measure(bindModel(model, paramsFor(size))));
  expect(large.lines).toBeLessThan(1.05 * small.lines);
  expect(large.operations / small.operations).toBeCloseTo(4, 1);
});

test('the code for a recurrence does not grow with its length', () => {
  const [short, long] = [96, 384].map((steps) => measure(recurrence(steps)));
  expect(long.lines).toBeLessThan(1.2 * short.lines);
});

test('the code for a determinant does not grow with its size', async () => {
  const model = await loadModel('thirring');
  const [small, large] = [10, 20].map((n) => measure(bindModel(model, { n })));
  expect(large.lines).toBeLessThan(2 * small.lines);
});
