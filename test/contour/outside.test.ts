import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Complex, loadModel } from 'thimble-hmc';
import { expect, test } from 'vitest';
import { checkContours } from '../../src/api/check';
import { compose } from '../../src/contour/contour';
import { defineFlow } from '../../src/contour/flow';
import { FLOWS } from '../../src/contour/table';
import { compileKernel } from '../../src/kernel/compile';
import { deviation } from '../../src/kernel/vectors';
import { CompiledRoute } from '../../src/verify/compiled';
import { problemOf } from '../kernel/support';
import { needNative } from '../support/tools';
import { saturating } from './outside-flow';
import { rippled } from './outside-start';

// invariants.test.ts tests the forces and the Jacobians of these two, beside those of the package's own contours.

const gaussian = problemOf(1, (z) => z.square().sum().div(2));

test.each(['outside-flow.ts', 'outside-start.ts'])('%s is under 30 lines', (file) => {
  expect(readFileSync(join(__dirname, file), 'utf8').split('\n').length).toBeLessThan(30);
});

test.for(['wasm', 'native'] as const)(
  'check covers a new flow and a new start contour (%s)',
  async (engine, context) => {
    if (engine === 'native') await needNative(context);
    const options = { params: { n: 4 }, engine };
    const { passed, comparisons, skipped } = await checkContours(await loadModel('thirring'), options, rippled, [
      saturating,
    ]);
    expect({ passed, skipped }).toEqual({ passed: true, skipped: [] });
    expect(comparisons.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['saturating flow: compiled against tape', 'log det J: hand against tape']),
    );
  },
);

test('check fails a flow whose map is not the one that its velocity gives', async () => {
  const torn = { ...defineFlow({ ...saturating, name: 'torn' }), map: FLOWS.plain.map };
  const { comparisons } = await checkContours(gaussian.model, {}, rippled, [torn]);
  expect(comparisons.filter(({ passed }) => !passed).map(({ name }) => name)).toEqual([
    'torn flow: compiled against tape',
  ]);
});

test('parameters are data: one kernel serves any values', async () => {
  const built = await compileKernel(gaussian, { start: rippled, flow: saturating }, 'wasm');
  const point = { x: [0.7], tau: 0.3 };
  for (const [lift, ripple, rate] of [
    [0.5, 0.25, 1],
    [-1, 2, 0.5],
  ]) {
    const route = new CompiledRoute(built, { flowSteps: 1, parameters: { lift, ripple, softness: 0, rates: [rate] } });
    // One step on S = z²/2 scales Re z by 1 + ε and Im z by 1 − ε.
    const [up, down] = [1 + 0.3 * rate, 1 - 0.3 * rate];
    const z = new Complex(0.7 * up, (lift + ripple * Math.cos(0.7)) * down);
    const jacobian = new Complex(up, -ripple * Math.sin(0.7) * down);
    expect(deviation([...route.forces(point).z, route.logDetJacobian(point).exp()], [z, jacobian])).toBeLessThan(1e-14);
  }
  const withParameters = (parameters) => () => new CompiledRoute(built, { flowSteps: 1, parameters });
  expect(withParameters({ lyft: 1 })).toThrow('no parameter lyft');
  expect(withParameters({ rates: [1, 2] })).toThrow('rates takes 1 numbers, not 2');
  expect(() => compose(rippled, rippled).parameters(gaussian)).toThrow('both have a parameter lift');
});
