import { expect, test } from 'vitest';
import { Curve, knotsOf } from '../../src/hmc/curve';
import { originalCoordinates, refineMass, whiteCoordinates } from '../../src/hmc/mass';
import { Random } from '../../src/hmc/random';
import { trialFactor } from '../../src/kernel/trials';
import { fromWhite, scalarFactor, solve, whiteGradient } from '../../src/linear/factor';

const HESSIAN = [
  [9, 2, -1],
  [2, 4, 1],
  [-1, 1, 3],
];
const times = (x: ArrayLike<number>): number[] => HESSIAN.map((row) => row.reduce((sum, h, j) => sum + h * x[j], 0));
const near = (values: number[]): unknown[] => values.map((value) => expect.closeTo(value, 11));
const matrix = trialFactor(Int32Array.of(2, 0, 1), Random.fromLabels('mass'));

test('white coordinates lead back to x', () => {
  const mass = { matrix, centre: Float64Array.of(1, 2, 3) };
  expect([...whiteCoordinates(mass, [1, 2, 3])]).toEqual([0, 0, 0]);
  expect([...originalCoordinates(mass, whiteCoordinates(mass, [4, -1, 0.5]))]).toEqual(near([4, -1, 0.5]));
});

test('one refinement makes the mass the Hessian of a Gaussian, from any start', () => {
  const units = HESSIAN.map((row, i) => row.map((_, j) => Number(i === j)));
  const white = units.flatMap((unit) => [...whiteGradient(matrix, times(fromWhite(matrix, unit)))]);
  expect([...solve(refineMass(matrix, Float64Array.from(white)), times([1, -2, 3]))]).toEqual(near([1, -2, 3]));
});

test.each([0, -3])('a direction of curvature %d keeps a positive mass', (curvature) => {
  const { diagonal } = refineMass(scalarFactor(2), Float64Array.of(1, 0, 0, curvature));
  expect(Math.min(...diagonal)).toBeGreaterThan(0.04);
});

test('a curve reproduces a parabola, and its slope', () => {
  const curve = new Curve(
    knotsOf([1, 3], 6).map((tau) => tau * tau - tau),
    [1, 3],
  );
  for (const tau of [1, 1.1, 1.4, 2.05, 2.9, 3]) {
    expect([curve.at(tau), curve.slope(tau)]).toEqual(near([tau * tau - tau, 2 * tau - 1]));
  }
});
