import { describe, expect, test } from 'vitest';
import { Random } from '../../src/hmc/random';
import { logDeterminant, toComplex } from '../../src/kernel/vectors';
import { factorFromCholesky, inverseInBand, solvePositive, SymmetricBand } from '../../src/linear/band';
import { halfWidthOf, narrowOrder, positionsOf } from '../../src/linear/ordering';
import * as factors from '../../src/linear/factor';

const SIZE = 11;
const indices = [...Array(SIZE).keys()];
const dot = (a: Float64Array, b: Float64Array): number => a.reduce((sum, entry, i) => sum + entry * b[i], 0);

function expectClose(found: ArrayLike<number>, expected: ArrayLike<number>): void {
  expect(Array.from(found)).toEqual(Array.from(expected, (value) => expect.closeTo(value, 11)));
}

describe.each([0, 1, 3, SIZE - 1])('a positive matrix of half-width %i', (halfWidth) => {
  const random = Random.fromLabels('band', halfWidth);
  const matrix = new SymmetricBand(SIZE, halfWidth);
  for (const i of indices) {
    for (let j = matrix.first(i); j <= i; j++) matrix.add(i, j, random.uniform() + (i === j ? halfWidth + 1 : -0.5));
  }
  const dense = indices.map((i) => indices.map((j) => matrix.get(i, j)));
  const [x, y] = [0, 1].map(() => Float64Array.from(indices, () => random.normal()));
  const root = matrix.cholesky()!;
  const order = indices.map((i) => (3 * i + 4) % SIZE);
  const factor = factorFromCholesky(root, order);
  const byPosition = (vector: Float64Array): Float64Array => Float64Array.from(order, (variable) => vector[variable]);

  test('multiplies as its dense form does', () => {
    expectClose(
      matrix.times(x),
      dense.map((row) => dot(Float64Array.from(row), x)),
    );
  });

  test('is rebuilt from its factor, which has its width and its determinant', () => {
    expect(factors.halfWidthOfFactor(factor)).toBe(halfWidth);
    expectClose(SymmetricBand.fromFactor(factor).entries, matrix.entries);
    const { re } = logDeterminant(dense.map(toComplex));
    expect(factors.logDeterminantOf(factor)).toBeCloseTo(re, 11);
    expect(factors.logDeterminantOf(factors.scaleFactor(factor, 3))).toBeCloseTo(re + SIZE * Math.log(3), 11);
  });

  test('is solved, with the variables in another order', () => {
    expectClose(matrix.times(byPosition(factors.solve(factor, x))), byPosition(x));
    expectClose(matrix.times(Float64Array.from(solvePositive((i, j) => dense[i][j], [...x])!)), x);
  });

  test('is the unit matrix in white coordinates, where gradients pair as before', () => {
    const white = factors.toWhite(factor, x);
    expect(dot(white, white)).toBeCloseTo(dot(byPosition(x), matrix.times(byPosition(x))), 10);
    expect(dot(factors.whiteGradient(factor, y), white)).toBeCloseTo(dot(y, x), 11);
    expectClose(factors.fromWhite(factor, white), x);
  });

  test('has the band of its inverse found', () => {
    const inverse = inverseInBand(root);
    for (const i of indices) {
      const column = solvePositive(
        (a, b) => dense[a][b],
        indices.map((j) => Number(i === j)),
      )!;
      for (let j = inverse.first(i); j <= i; j++) expect(inverse.get(i, j)).toBeCloseTo(column[j], 12);
    }
  });
});

test('a matrix that is not positive has no root, until it is shifted', () => {
  const matrix = new SymmetricBand(2);
  matrix.add(1, 0, 2);
  expect(matrix.cholesky(1.9)).toBeUndefined();
  expect(matrix.cholesky(4)?.get(1, 0)).toBe(1);
  matrix.add(1, 1, NaN);
  expect(matrix.cholesky(4)).toBeUndefined();
  expect(solvePositive(() => 1, [1, 2])).toBeUndefined();
});

describe('narrowOrder', () => {
  const size = 64;
  const ring = (i: number): number[] => [(i + 1) % size, (i + size - 1) % size];
  const inside = (sites: number[]): number[] => sites.filter((j) => j >= 0 && j < size);

  test.each<[string, (i: number) => number[], number]>([
    ['a chain', (i) => inside([i - 1, i + 1]), 1],
    ['a ring', ring, 2],
    ['separate pairs', (i) => [i ^ 1], 1],
    ['lone sites', () => [], 0],
    ['an 8 × 8 grid', (i) => inside([i - 8, i + 8, ...[i - 1, i + 1].filter((j) => j >> 3 === i >> 3)]), 8],
  ])('finds the band of %s whose sites are shuffled', (_, neighbours, width) => {
    const label = Int32Array.from({ length: size }, (_, i) => (27 * i + 11) % size);
    const pattern = Array.from(positionsOf(label), (site) => neighbours(site).map((other) => label[other]));
    const order = narrowOrder(pattern, size);
    expect([...order.toSorted()]).toEqual([...order.keys()]);
    expect(halfWidthOf(pattern, order)).toBe(width);
  });

  test('leaves a dense matrix as it is', () => {
    expect([...narrowOrder(undefined, 3)]).toEqual([0, 1, 2]);
    expect(halfWidthOf(undefined, narrowOrder(undefined, 3))).toBe(2);
  });
});
