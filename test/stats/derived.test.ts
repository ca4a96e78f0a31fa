import * as tf from '@tensorflow/tfjs';
import { logDet } from 'thimble-hmc';
import { expect, test } from 'vitest';
import { Complex } from '../../src/graph/complex';
import { Formulas } from '../../src/graph/formulas';
import { bindModel } from '../../src/model/problem';
import { Accumulator, mergeSummaries, summarize } from '../../src/stats/index';
import { COLUMN, rowWidth } from '../../src/stats/samples';
import { modelOf } from '../run/support';
import { normalStream, rootMeanSquare } from './synthetic';

const OBSERVABLES = { x: (z) => z.sum(), x2: (z) => z.square().sum() };
const bound = (derived, more = {}) => bindModel(modelOf(1, (z) => z.square().sum(), OBSERVABLES, { derived, ...more }));
/** As a stored run has them. */
const formulasOf = (derived) => new Formulas(JSON.parse(JSON.stringify(bound(derived).derived)));
const VARIANCE = { variance: ({ x, x2 }) => x2.sub(x.square()) };

/** x is an AR(1) process of unit variance, with weights whose phase is noise. */
function summaryOf(derived, seed, { centre = 10, length = 400, rho = 0.7 } = {}) {
  const observables = [{ name: 'x' }, { name: 'x2' }];
  const [normal, width] = [normalStream(seed), rowWidth(observables)];
  const accumulator = new Accumulator({ observables, derived, chains: 8, tau: [0, 0] });
  for (let chain = 0; chain < 8; chain++) {
    const rows = new Float64Array(length * width);
    for (let at = 0, x = normal(); at < rows.length; at += width, x = rho * x + Math.sqrt(1 - rho ** 2) * normal()) {
      rows[at + COLUMN.logWeight + 1] = normal() / 2;
      rows.set([centre + x, 0, (centre + x) ** 2, 0], at + COLUMN.observables);
    }
    accumulator.add(chain, rows);
  }
  return summarize(accumulator);
}

test('a variance has an honest error, though its means are correlated with each other and in time', () => {
  const formulas = formulasOf(VARIANCE);
  const runs = Array.from({ length: 150 }, (_, run) => summaryOf(formulas, `variance ${run}`));
  const pulls = runs.map(({ derived: { variance } }) => (variance.value[0] - 1) / variance.error[0]);
  expect(Math.abs(rootMeanSquare(pulls) - 1)).toBeLessThan(4 / Math.sqrt(2 * runs.length));
  // Taken as independent, the means would give 28 times the error of x.
  expect(runs[0].derived.variance.error[0]).toBeLessThan(2 * runs[0].observables.x.error[0]);
});

test('a linear function has just the error of its mean, and counts towards the largest', () => {
  const { observables, derived, largestError } = summaryOf(
    formulasOf({ scaled: ({ x }) => x.mul([-100, 1]) }),
    'linear',
  );
  expect(derived.scaled.error[0][0] / observables.x.error[0]).toBeCloseTo(100, 8);
  expect(derived.scaled.tauInt[1]).toBeCloseTo(observables.x.tauInt, 8);
  expect(largestError).toBe(derived.scaled.error[0][0]);
});

test('at a stationary point the second order is the error, and at a pole there is none', () => {
  const formulas = formulasOf({
    square: ({ x }) => x.square(),
    ratio: ({ x, x2 }) => x2.div(x),
    lost: ({ x }) => tf.reciprocal(x.sub(x)),
  });
  for (let run = 0; run < 10; run++) {
    const { observables, derived } = summaryOf(formulas, `zero ${run}`, { centre: 0 });
    expect(derived.square.error[0]).toBeGreaterThan(observables.x.error[0] ** 2 / 2);
    expect(Math.abs(derived.square.value[0])).toBeLessThan(2 * derived.square.error[0]);
    expect([derived.ratio.error, derived.lost.error].flat()).toEqual(Array(4).fill(Infinity));
  }
});

test('a merge takes the function of the merged means', () => {
  const formulas = formulasOf(VARIANCE);
  const parts = ['a', 'b', 'c', 'd'].map((seed) => summaryOf(formulas, seed));
  const { observables, derived } = mergeSummaries(parts, formulas);
  const [x, x2] = [observables.x, observables.x2].map(({ value }) => Complex.from(value));
  expect(derived.variance.value[0]).toBeCloseTo(x2.sub(x.mul(x)).re, 10);
  expect(derived.variance.error[0] / parts[0].derived.variance.error[0]).toBeCloseTo(0.5, 0.7);
});

test('stored formulas have their slopes, through functions and determinants too', () => {
  const formulas = formulasOf({
    mixed: ({ x, x2 }) =>
      tf.stack([tf.log(x2.div(x)).pow(3), logDet(tf.stack([x, x2, tf.sin(x), x.neg()]).reshape([2, 2]))]),
  });
  const means = [new Complex(0.7, 0.2), new Complex(1.9, -0.4)];
  const step = 1e-6;
  for (const [k, mean] of means.entries()) {
    const [above, below] = [step, -step].map((shift) => formulas.at(means.with(k, mean.add(shift))));
    for (const entry of [0, 1]) {
      const difference = above[entry].sub(below[entry]).div(2 * step);
      expect(formulas.slopes(entry, means)[k].sub(difference).abs()).toBeLessThan(1e-7);
    }
  }
});

test('the exact value follows where those of the means are known', () => {
  const derived = { ...VARIANCE, double: ({ x }) => x.mul(2) };
  expect(bound(derived, { exact: () => ({ x: [1, 1], x2: [3, 0] }) }).exact().variance).toEqual([3, -2]);
  expect(bound(derived, { exact: () => ({ x: [1, 1] }) }).exact()).toEqual({ x: [1, 1], double: [2, 2] });
});

test.each([
  [{ d: ({ x3 }) => x3 }, /there is no observable x3; /],
  [{ x: ({ x }) => x }, 'x is both an observable and a derived quantity'],
  [{ d: 1 }, 'the derived quantity d must be a function'],
  [{ d: ({ x }) => x.abs() }, 'must be holomorphic'],
  [{ d: ({ x }) => x.reshape([1, 1]) }, 'the derived quantity d must return a scalar or a vector'],
  [{ d: ({ x }) => x.mul(NaN) }, 'NaN or infinite'],
  [[], "the model's derived must be an object"],
])('a fault in a derived quantity is named: %#', (derived, message) => {
  expect(() => bound(derived)).toThrow(message);
});
