import fc from 'fast-check';
import { expect, test } from 'vitest';
import { deviation, formatEstimate, formatReal } from '../../src/stats/format';

test.each([
  [13.0213, 0.452, '13.02(45)'],
  [0.0512, 0.00496, '0.051(5)'],
  [0.0512, 0.00996, '0.051(10)'],
  [-1.52, 1.49, '−1.5(1.5)'],
  [123.4, 7.2, '123(7)'],
  [123.4, 23, '123(23)'],
  [12348, 230, '1.235(23)e4'],
  [3, 800, '0(8)e2'],
  [-0.0001, 0.02, '0.000(20)'],
  [1.2341e-8, 1.2e-10, '1.234(12)e−8'],
  [6.02e300, 7e298, '6.02(7)e300'],
  [0.30000000000000004, 0, '0.3'],
  [-2e30, 0, '−2e30'],
  [0.12345, Infinity, '0.123(∞)'],
  [0.12345, NaN, '0.123(?)'],
  [NaN, 1, 'NaN'],
  [-Infinity, 1, '−∞'],
])('%d ± %d is %s', (value, error, text) => expect(formatReal(value, error)).toBe(text));

test('a complex estimate shows both parts, unless it is exactly real', () => {
  expect(formatEstimate([0.0512, -0.6449], [0.0051, 0.0052])).toBe('0.051(5) − 0.645(5)i');
  expect(formatEstimate([0, 1.176], [0, 0.012])).toBe('0 + 1.176(12)i');
  expect(formatEstimate([13.02, 0], [0.45, 0])).toBe('13.02(45)');
  expect(formatEstimate([NaN, NaN], [Infinity, Infinity])).toBe('NaN + NaN i');
});

test('any finite estimate reads back to within its rounding', () => {
  const finite = { noNaN: true, min: -1e307, max: 1e307 };
  fc.assert(
    fc.property(fc.double(finite), fc.double({ ...finite, min: 1e-307 }), (value, error) => {
      const text = formatReal(value, error).replaceAll('−', '-');
      expect(text).toMatch(/^-?\d+(\.\d+)?\((\d\d?|\d\.\d)\)(e-?\d+)?$/);
      const read = Number(text.replace(/\(.*\)/, ''));
      expect(Math.abs(read - value)).toBeLessThanOrEqual(0.11 * error + 1e-14 * Math.abs(value));
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('a deviation is that of the worse part, and allows for rounding where there is no error', () => {
  expect(deviation([1.1, 2.3], [0.1, 0.1], [1, 2])).toBeCloseTo(3, 12);
  expect(deviation([1.1, 0], [0.1, 0], [1, 1e-14])).toBeCloseTo(1, 12);
  expect(deviation([1 / 3, 0], [0, 0], [0.3333333333, 0])).toBe(0);
  expect(deviation([1, 0], [0, 0], [0.1864, 0])).toBe(Infinity);
  expect(deviation([NaN, 0], [1, 1], [0, 0])).toBe(Infinity);
});
