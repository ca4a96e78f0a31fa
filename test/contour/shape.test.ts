import * as tf from '@tensorflow/tfjs';
import { complex, roll } from 'thimble-hmc';
import { expect, test } from 'vitest';
import { FLOW_NAMES } from '../../src/contour/settings';
import { deformationOf } from '../../src/contour/table';
import { compileKernel } from '../../src/kernel/compile';
import { jacobianShape } from '../../src/kernel/costs';
import { problemOf } from '../kernel/support';

const local = (z) => z.pow(4).sum();
const chain = (z) => local(z.slice(1).sub(z.slice(0, z.size - 1)));

test.each([
  ['the real plane', local, undefined, 0, { kind: 'unit' }],
  ['a shift', local, (x) => complex(x, 0.3), 0, { kind: 'unit' }],
  ['a tilt', local, (x) => complex(x, roll(x, 1)), 0, { kind: 'constant' }],
  ['the flow of a Gaussian', (z) => z.square().sum(), undefined, 3, { kind: 'constant', halfWidth: 0 }],
  ['a wave', local, (x) => complex(x, tf.sin(x)), 0, { kind: 'diagonal', halfWidth: 0 }],
  ['the flow of a chain', chain, undefined, 3, { kind: 'banded', halfWidth: 3 }],
  ['a long flow of a chain', chain, undefined, 20, { kind: 'dense', halfWidth: 9 }],
  ['a lift by the mean', local, (x) => complex(x, x.mean().square()), 0, { kind: 'dense' }],
])('the Jacobian of %s', async (_, action, contour, flowSteps, shape) => {
  // With no steps, the flow must leave no mark.
  for (const flow of flowSteps === 0 ? FLOW_NAMES : ['plain']) {
    const built = await compileKernel(problemOf(10, action, { contour }), deformationOf(flow), 'wasm');
    expect(jacobianShape(built, flowSteps)).toMatchObject(shape);
  }
});
