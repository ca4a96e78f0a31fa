import * as tf from '@tensorflow/tfjs';
import fc from 'fast-check';
import { complex, roll } from 'thimble-hmc';
import { expect, test } from 'vitest';
import { Random } from '../../src/hmc/random';
import { rotate } from '../../src/hmc/symmetry';
import { CompiledAction } from '../../src/kernel/compiled-action';
import { symmetryOf, turnedTowards } from '../../src/learning/symmetry';
import { problemOf } from '../kernel/support';
import { freeRing } from './support';

const SITES = 6;
const compiled = (action, size) => CompiledAction.compile(problemOf(size, action));

/** Each rotation moves a random point far, and leaves S as it was. */
function expectInvariant(action, { units, rotations }) {
  const random = Random.fromLabels('invariant');
  const valueAt = (x) => action.evaluate(Float64Array.from([...x].flatMap((value) => [value, 0]))).action;
  for (const planes of rotations) {
    const x = Float64Array.from(units, (unit) => unit * random.normal());
    const turned = x.slice();
    rotate(turned, units, planes, 2);
    expect(Math.hypot(...x.map((value, i) => (value - turned[i]) / units[i]))).toBeGreaterThan(1);
    valueAt(turned).forEach((part, k) => expect(part).toBeCloseTo(valueAt(x)[k], 9));
  }
}

/** A field of so many components on a ring, with a complex coupling. `weights` may tell the components apart. */
const vectorField = (components, weights = Array(components).fill([1])) =>
  function action(z) {
    const field = z.reshape([components, SITES]);
    const gradient = roll(field, 1, 1).sub(field).square().mul(weights).sum();
    return gradient.add(field.square().sum(0).add(1).square().sum().mul(complex(0.3, 0.1)));
  };

test('the phase of a complex field is found, however its variables are shuffled, rescaled and flipped', async () => {
  const size = 2 * SITES;
  const unit = fc.tuple(fc.double({ min: 0.1, max: 10, noNaN: true }), fc.constantFrom(1, -1));
  const order = fc.shuffledSubarray([...Array(size).keys()], { minLength: size });
  await fc.assert(
    fc.asyncProperty(order, fc.array(unit, { minLength: size, maxLength: size }), async (places, units) => {
      const scales = units.map(([length, sign]) => length * sign);
      const action = await compiled((z) => freeRing(0.7, 1)(z.div(scales).gather(places)), size);
      const symmetry = symmetryOf(action);
      expect(symmetry.rotations.map(({ length }) => length)).toEqual([SITES]);
      expectInvariant(action, symmetry);
    }),
    { seed: 1, numRuns: 4 },
  );
});

test('O(3) has two rotations, and one where a component differs', async () => {
  for (const [weights, count] of [
    [[[1], [1], [1]], 2],
    [[[1], [1], [2]], 1],
    [[[2], [1], [1]], 1],
  ]) {
    const action = await compiled(vectorField(3, weights), 3 * SITES);
    const symmetry = symmetryOf(action);
    expect(symmetry.rotations).toHaveLength(count);
    expectInvariant(action, symmetry);
  }
});

test.each([
  ['a field in a source', (z) => freeRing(0.7, 1)(z).add(z.sum().mul(0.01))],
  ['two components that differ', vectorField(2, [[1], [1.1]])],
  ['a chain of real sites', (z) => tf.sum(z.pow(4).add(roll(z, 1).sub(z).square()))],
])('%s has none', async (_, action) => {
  expect(symmetryOf(await compiled(action, 2 * SITES))).toBeUndefined();
});

test('a point is turned onto another of its orbit, and not onto one of another orbit', () => {
  const symmetry = {
    units: [1, 1, 1, 1],
    rotations: [
      [
        [0, 1, 1],
        [2, 3, 1],
      ],
    ],
  };
  const parallel = Float64Array.of(1, 0, 1, 0);
  const gap = (x) =>
    Math.hypot(...turnedTowards(Float64Array.from(x), parallel, symmetry).map((y, i) => y - parallel[i]));
  expect(gap([0.6, -0.8, 0.6, -0.8])).toBeLessThan(0.05);
  expect(gap([0.6, -0.8, -0.6, 0.8])).toBeCloseTo(2, 9);
});

test('real variables turn beside an angle, and angles never do', async () => {
  const action = await compiled((z) => {
    const [a, b, angle] = tf.unstack(z.reshape([3, -1]));
    const squared = a.square().add(b.square());
    return squared
      .square()
      .add(squared.mul(angle.cos()))
      .sub(a.mul(roll(a, 1)).add(b.mul(roll(b, 1))))
      .sum();
  }, 3 * SITES);
  const withAngles = (first) => Array.from({ length: 3 * SITES }, (_, i) => (i >= first * SITES ? 2 * Math.PI : 0));
  const [planes] = symmetryOf(action, withAngles(2)).rotations;
  expect(planes).toEqual(Array.from({ length: SITES }, (_, i) => [i, SITES + i, 1]));
  expect(symmetryOf(action, withAngles(1))).toBeUndefined();
});
