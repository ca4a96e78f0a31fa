import { expect, test } from 'vitest';
import { conjugateGradients, largestEigenvalue } from '../../src/linear/iterative';

/** The Laplacian of a ring. Its eigenvalues are 2 − 2 cos p, and constants are its null space. */
const laplacian = (x) => x.map((value, i) => 2 * value - x.at(i - 1) - x[(i + 1) % x.length]);

test('conjugate gradients find all of a vector but its part in the null space', () => {
  const x = Float64Array.of(3, 1, 4, 1, 5, 10);
  const found = conjugateGradients(laplacian, laplacian(x), { steps: 20, tolerance: 1e-24 });
  found.forEach((value, i) => expect(value).toBeCloseTo(x[i] - 4, 10));
});

test('power iteration nears the largest eigenvalue from below', () => {
  expect(largestEigenvalue(laplacian, 6, 3)).toBeLessThan(4);
  expect(largestEigenvalue(laplacian, 6, 100)).toBeCloseTo(4, 10);
});
