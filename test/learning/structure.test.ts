import * as tf from '@tensorflow/tfjs';
import fc from 'fast-check';
import { complex, loadModel, roll } from 'thimble-hmc';
import { expect, test } from 'vitest';
import { CompiledAction } from '../../src/kernel/compiled-action';
import { sitesOf } from '../../src/learning/classes';
import { linksOf } from '../../src/learning/links';
import { linearMatrices, meanSparseHessian } from '../../src/learning/mean-hessian';
import { bindModel } from '../../src/model/problem';
import { problemOf, withPeriods } from '../kernel/support';
import { freeRing, readingsOf } from './support';

async function structureOf(problem) {
  const action = await CompiledAction.compile(problem);
  const readings = readingsOf(action);
  return { action, readings, sites: sitesOf(action, problem.periods, readings) };
}

/** Which variables are together, whatever the classes are called. */
const partition = (classes) => classes.map((own) => classes.indexOf(own));

test('time links and space links are two classes, though the boundary has a sign', async () => {
  const { sites } = await structureOf(bindModel(await loadModel('thirring-2d'), { nt: 4, nx: 2 }));
  expect(partition(sites.classes)).toEqual([...Array(8).fill(0), ...Array(8).fill(8)]);
});

test('classes follow the variables when they are shuffled and rescaled', async () => {
  const pulls = [1, 1, 2, 1, 2, 1, 1, 2];
  const action = (z) =>
    tf.sum(
      z
        .square()
        .add(z.pow(4))
        .add(z.mul(complex(0, pulls))),
    );
  const unit = fc.tuple(fc.double({ min: -3, max: 3, noNaN: true }), fc.constantFrom(1, -1));
  const disguise = fc.tuple(
    fc.shuffledSubarray([...pulls.keys()], { minLength: 8 }),
    fc.array(unit, { minLength: 8, maxLength: 8 }),
  );
  await fc.assert(
    fc.asyncProperty(disguise, async ([order, draws]) => {
      const units = draws.map(([power, sign]) => sign * 10 ** power);
      const { sites } = await structureOf(problemOf(8, (z) => action(z.div(units).gather(order))));
      expect(partition(order.map((i) => sites.classes[i]))).toEqual(partition(pulls));
    }),
    { seed: 1, numRuns: 6 },
  );
});

test('with no symmetry left, variables that pull alike share a class', async () => {
  const pulls = Array.from({ length: 96 }, (_, i) => ((i * 37) % 96) / 10);
  const { sites } = await structureOf(problemOf(96, (z) => tf.sum(z.square().add(z.mul(complex(0, pulls))))));
  expect(new Set(sites.classes).size).toBe(32);
  const [lowest, highest] = [0, 9.5].map((pull) => sites.classes[pulls.indexOf(pull)]);
  expect(highest - lowest).toBeGreaterThan(20);
});

test("a ring's links go to the earlier neighbour, and the one that wraps round points the other way", async () => {
  const ring = (z) => tf.sum(tf.cos(z.sub(roll(z, 1)).sub(complex(0, 0.4)))).neg();
  const { action, sites, readings } = await structureOf(
    problemOf(5, ring, { period: 2 * Math.PI, observables: { cosine: (z) => tf.cos(z).sum() } }),
  );
  const links = linksOf(action, sites, readings).sort();
  expect(links.map(([lifted, source]) => [lifted, source])).toEqual([
    [1, 0],
    [2, 1],
    [3, 2],
    [4, 0],
    [4, 3],
  ]);
  expect(partition(links.map(([, , kind]) => kind))).toEqual([0, 0, 0, 3, 0]);
});

test('no class holds both an angle and a real variable, even where there are too many classes', async () => {
  const periods = Array.from({ length: 96 }, (_, i) => (i % 3 ? 0 : 2 * Math.PI));
  for (const pulls of [periods.map(() => 1), periods.map((_, i) => ((i * 37) % 96) / 10)]) {
    const action = (z) => tf.sum(z.sin().mul(complex(0, pulls)).sub(z.cos()));
    const { classes } = (await structureOf(withPeriods(problemOf(96, action), periods))).sites;
    expect(periods.map((_, i) => periods[classes.indexOf(classes[i])])).toEqual(periods);
    expect(new Set(classes).size).toBe(pulls[0] === 1 ? 2 : 31);
  }
});

test.each([0, 1])('an angle lifts a real variable, and not the other way round, if it is number %i', async (angle) => {
  const periods = [0, 1].map((i) => (i === angle ? 2 * Math.PI : 0));
  const coupled = (z) =>
    z
      .gather(1 - angle)
      .sub(complex(0, z.gather(angle).cos()))
      .square();
  const { action, sites, readings } = await structureOf(withPeriods(problemOf(2, coupled), periods));
  expect(linksOf(action, sites, readings, periods)).toEqual([[1 - angle, angle, 0]]);
});

test('the mean Hessian of a free field is its stencil, from a few products whatever the size', async () => {
  const { action, readings } = await structureOf(problemOf(200, freeRing(0.5)));
  let products = 0;
  const { hessianTimes } = action;
  action.hessianTimes = (...operands) => (products++, hessianTimes.apply(action, operands));
  const [real, imaginary] = meanSparseHessian(action, [readings[0].z]);
  expect(products).toBeLessThan(16);
  const entry = (matrix, i, j) => matrix[i].values[matrix[i].columns.indexOf(j)];
  const found = [entry(real, 7, 7), entry(real, 99, 0), entry(imaginary, 7, 108), entry(imaginary, 7, 106)];
  [3, -Math.cosh(0.5), Math.sinh(0.5), -Math.sinh(0.5)].forEach((value, k) => expect(found[k]).toBeCloseTo(value, 12));
  expect(entry(linearMatrices([real, imaginary])[1], 7, 108)).toBeCloseTo(Math.sinh(0.5) / 3, 6);
});

test('a real action has no linear family', async () => {
  const { action, readings } = await structureOf(problemOf(8, freeRing(0)));
  expect(linearMatrices(meanSparseHessian(action, [readings[0].z]))).toBeUndefined();
});
