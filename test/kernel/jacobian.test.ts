import * as tf from '@tensorflow/tfjs';
import { complex, roll } from 'thimble-hmc';
import { describe, expect, test } from 'vitest';
import { FLOW_NAMES } from '../../src/contour/settings';
import { deformationOf } from '../../src/contour/table';
import { compileKernel } from '../../src/kernel/compile';
import { planJacobian } from '../../src/kernel/costs';
import { JacobianMethod } from '../../src/kernel/layout';
import { CompiledRoute } from '../../src/verify/compiled';
import { needNative } from '../support/tools';
import { expectSameLogDet, expectTapeForces, pointFor, problemOf, settingsFor } from './support';

const SIZE = 61;
const shuffled = Array.from({ length: SIZE }, (_, i) => (17 * i + 5) % SIZE);

function chainAction(sites: tf.Tensor, links: tf.Tensor): tf.Tensor {
  return links
    .square()
    .sum()
    .mul(complex(0.2, -1))
    .add(sites.pow(4).sum().mul(complex(0.1, 0.3)));
}
const open = (z: tf.Tensor): tf.Tensor => chainAction(z, z.slice(1).sub(z.slice(0, z.size - 1)));
const periodic = (z: tf.Tensor): tf.Tensor => chainAction(z, roll(z, 1).sub(z));

describe.each([
  ['an open chain', open, 1],
  ['a periodic chain', periodic, 2],
  ['a shuffled open chain', (z: tf.Tensor) => open(z.gather(shuffled)), 1],
  ['a shuffled periodic chain', (z: tf.Tensor) => periodic(z.gather(shuffled)), 2],
])('%s', (_, action, width) => {
  test.each([
    ['plain', JacobianMethod.Tangents],
    ['preconditioned', JacobianMethod.System],
  ] as const)('has a banded log det J that meets the dense one, for the %s flow', async (flow, method) => {
    const problem = problemOf(SIZE, action);
    const built = await compileKernel(problem, deformationOf(flow), 'wasm');
    const start = pointFor(problem);
    // Far enough that the elimination has to pivot.
    const point = { ...start, tau: 5 * start.tau };
    for (const flowSteps of [1, 2, 7]) {
      const settings = settingsFor(built, flowSteps);
      const reach = flow === 'plain' ? flowSteps * width : width;
      expect(planJacobian(built, settings, 'banded')).toMatchObject({ method, reach });
      const [banded, dense] = (['banded', 'dense'] as const).map(
        (choice) => new CompiledRoute(built, settings, choice),
      );
      expect(dense.logDetJacobian(point).abs()).toBeGreaterThan(1);
      expectSameLogDet(banded, dense, point, 1e-12);
    }
  });
});

test('the native engine solves the banded system too', async (context) => {
  await needNative(context);
  const problem = problemOf(SIZE, periodic);
  const built = await compileKernel(problem, deformationOf('preconditioned'), 'native');
  const [banded, dense] = (['banded', 'dense'] as const).map(
    (choice) => new CompiledRoute(built, settingsFor(built, 5), choice),
  );
  expectSameLogDet(banded, dense, pointFor(problem), 1e-12);
});

test.each(FLOW_NAMES)('a start contour that couples sites enters log det J of the %s flow', async (flow) => {
  const contour = (x: tf.Tensor): tf.Tensor => complex(x, tf.sin(x.add(roll(x, 2))).mul(0.3));
  const { compiled, tape, point } = await expectTapeForces(problemOf(24, periodic, { contour }), { flow });
  expectSameLogDet(compiled, tape, point);
});

test('with no flow steps, log det J is that of the start contour', async () => {
  const problem = problemOf(5, open, { contour: (x) => x.mul(complex(0, 2)) });
  const { compiled, point } = await expectTapeForces(problem, { flowSteps: 0 });
  const { re, im } = compiled.logDetJacobian(point);
  expect(re).toBeCloseTo(5 * Math.LN2, 12);
  expect(im).toBeCloseTo(Math.PI / 2, 12);
});

test('the cheaper form is chosen', async () => {
  const built = await compileKernel(problemOf(300, open), deformationOf('preconditioned'), 'wasm');
  expect(planJacobian(built, settingsFor(built, 4)).method).toBe(JacobianMethod.System);
  expect(planJacobian(built, settingsFor(built, 400)).method).toBe(JacobianMethod.Tangents);
});
