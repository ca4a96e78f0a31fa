import { expect, test } from 'vitest';
import { fitLine, fitThroughOrigin } from '../../src/stats/fit';

const close = (values: Record<string, number>) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, 12)]));

test('without errors, the scatter gives those of the parameters', () => {
  expect(fitLine([0, 1, 2], [0, 2, 1])).toEqual(
    close({ slope: 0.5, intercept: 0.5, chiSquared: 1.5, slopeError: 0.75 ** 0.5, interceptError: 1.25 ** 0.5 }),
  );
});

test('with errors, points are weighted by them', () => {
  expect(fitThroughOrigin([1, 2], [1, 4], [1, 2])).toEqual(
    close({ slope: 1.5, slopeError: 0.5 ** 0.5, chiSquared: 0.5 }),
  );
});

test('points that do not fix the slope give an infinite error', () => {
  expect(fitLine([0.1, 0.1, 0.1], [1, 2, 3])).toMatchObject({ slope: 0, slopeError: Infinity, intercept: 2 });
  expect(fitThroughOrigin([], [])).toMatchObject({ slope: 0, slopeError: Infinity });
});
