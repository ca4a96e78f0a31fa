import { expect, test } from 'vitest';
import { refineMass } from '../../src/hmc/mass';
import { Random } from '../../src/hmc/random';
import { changeLast, isChain, withAnchorsLast } from '../../src/linear/anchors';
import { factorFromCholesky, SymmetricBand } from '../../src/linear/band';
import { fromWhite, scalarFactor, solve, toWhite, whiteGradient } from '../../src/linear/factor';

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

function randomChain(size, width, random) {
  const band = new SymmetricBand(size, width);
  for (let i = 0; i < size; i++) {
    for (let j = band.first(i); j <= i; j++) band.add(i, j, i === j ? 2 * width : -random.uniform());
  }
  const order = [...Array(size).keys()].map((i) => [random.uniform(), i]).sort((a, b) => a[0] - b[0]);
  return factorFromCholesky(
    band.cholesky(),
    order.map(([, i]) => i),
  );
}

test.each([
  [25, 1],
  [30, 5],
  [200, 1],
  [201, 2],
  [333, 7],
  [100, 12],
])('anchors leave a chain of %d variables and width %d the same matrix, and sparse', (size, width) => {
  const random = Random.fromLabels('anchors', size, width);
  const chain = randomChain(size, width, random);
  const anchored = withAnchorsLast(chain, 24);
  const vector = Array.from({ length: size }, () => random.normal());
  expect([...solve(anchored, vector)]).toEqual([...solve(chain, vector)].map((value) => expect.closeTo(value, 10)));
  expect(anchored.order).not.toEqual(chain.order);
  expect(anchored.values.length).toBeLessThan(3 * width * size);
});

test('what is no chain, or has its anchors, stays as it is', () => {
  const random = Random.fromLabels('no chain');
  const anchored = withAnchorsLast(randomChain(200, 1, random), 24);
  for (const factor of [scalarFactor(100), randomChain(100, 13, random), anchored]) {
    expect(isChain(factor, 24)).toBe(false);
    expect(withAnchorsLast(factor, 24)).toBe(factor);
  }
});

test('a fit among the anchors gives a soft long wave its own mass, and leaves a short one alone', () => {
  // A string with fixed ends has the waves sin(πk(i + 1)/(N + 1)), with the curvatures 4 sin²(πk/2(N + 1)).
  const [size, count] = [700, 24];
  const string = new SymmetricBand(size, 1);
  for (let i = 0; i < size; i++) string.add(i, i, 2);
  for (let i = 1; i < size; i++) string.add(i, i - 1, -1);
  const angle = (k) => (Math.PI * k) / (size + 1);
  const wave = (k) => Float64Array.from(Array(size), (_, i) => Math.sin(angle(k) * (i + 1)) / Math.sqrt(350.5));
  const curvature = (k) => 4 * Math.sin(angle(k) / 2) ** 2;
  const softened = (x) => {
    const part = 0.9 * curvature(1) * dot(wave(1), x);
    return wave(1).map((value, i) => 2 * x[i] - (x[i - 1] ?? 0) - (x[i + 1] ?? 0) - part * value);
  };

  const guess = withAnchorsLast(factorFromCholesky(string.cholesky(), [...Array(size).keys()]), count);
  const anchors = [...guess.order.subarray(-count)];
  const hessian = anchors.flatMap((anchor) => {
    const unit = Array.from(Array(size), (_, i) => Number(i === anchor));
    const column = whiteGradient(guess, softened(fromWhite(guess, unit)));
    return anchors.map((other) => column[other]);
  });
  const mass = changeLast(guess, count, (last) => refineMass(last, Float64Array.from(hessian)));
  const massOf = (k) => dot(toWhite(mass, wave(k)), toWhite(mass, wave(k)));
  expect(massOf(1) / curvature(1)).toBeCloseTo(0.1, 2);
  expect(massOf(2) / curvature(2)).toBeCloseTo(1, 2);
  expect(massOf(300) / curvature(300)).toBeCloseTo(1, 2);
});
