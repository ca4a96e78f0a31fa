import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { LaggedProducts } from '../../src/stats/autocovariance';
import { estimate } from '../../src/stats/estimate';
import { gammaMethod } from '../../src/stats/gamma-method';
import { COLUMN, rowWidth } from '../../src/stats/samples';
import { accumulate, normalStream, scalar } from './synthetic';

interface Expected {
  value: number;
  error: number;
  tauInt: number;
  window: number;
}

interface Reference {
  name: string;
  mean: Expected;
  weightedMean: Expected;
  chains: number[][];
  weights: number[][];
}

const references: Reference[] = JSON.parse(readFileSync('test/reference/autocorrelation.json', 'utf8'));
const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

describe.each(references)('pyerrors: $name', ({ chains, ...reference }) => {
  test.each(['mean', 'weightedMean'] as const)('%s', (kind) => {
    const expected = reference[kind];
    const weights = reference.weights.map((chain) => chain.map((weight) => (kind === 'mean' ? 1 : weight)));
    const meanWeight = sum(weights.flat()) / weights.flat().length;
    const gamma = gammaMethod(
      chains.map((chain, which) =>
        Float64Array.from(chain, (value, time) => (weights[which][time] * (value - expected.value)) / meanWeight),
      ),
    );
    expect(gamma).toMatchObject({ window: expected.window, closed: true });
    expect(gamma.error).toBeCloseTo(expected.error, 9);
    expect(gamma.tauInt).toBeCloseTo(expected.tauInt, 9);

    const width = rowWidth([{ name: 'o' }]);
    const rows = chains.map((chain, which) => {
      const chainRows = new Float64Array(chain.length * width);
      chain.forEach((value, time) => {
        const weight = weights[which][time];
        chainRows.set([Math.log(Math.abs(weight)), weight < 0 ? Math.PI : 0], time * width + COLUMN.logWeight);
        chainRows[time * width + COLUMN.observables] = value;
      });
      return chainRows;
    });
    const { value, error, tauInt } = scalar(estimate(accumulate({ seed: 'unused' }, rows)));
    expect(value[0]).toBeCloseTo(expected.value, 9);
    expect(error[0]).toBeCloseTo(expected.error, 9);
    expect(tauInt).toBeCloseTo(expected.tauInt, 9);
  });
});

test('direct sums and the transform give the defining sums, for unequal chains', () => {
  const normal = normalStream('lags');
  const chains = [1000, 700, 130, 3].map((length) => Float64Array.from({ length }, normal));
  const products = new LaggedProducts(chains, 500);
  for (let lag = 0; lag < 500; lag++) {
    const terms = chains.flatMap((chain) => [...chain.subarray(lag)].map((value, index) => value * chain[index]));
    expect(products.at(lag)).toBeCloseTo(sum(terms), 9);
  }
});

test('a long window finds a long autocorrelation time', () => {
  const normal = normalStream('slow');
  let state = 0;
  const chain = Float64Array.from({ length: 200_000 }, () => (state = 0.99 * state + normal()));
  const { tauInt, window, closed } = gammaMethod([chain]);
  const error = 2 * tauInt * Math.sqrt(window / chain.length);
  expect(closed).toBe(true);
  expect(error).toBeLessThan(15);
  expect(Math.abs(tauInt - 99.5)).toBeLessThan(4 * error);
});

test.each([[[]], [[[]]], [[[3]]], [[Array(100).fill(0.1), []]]])(
  'a constant or empty series has no error',
  (chains) => {
    const result = gammaMethod((chains as number[][]).map((chain) => Float64Array.from(chain)));
    expect(result).toEqual({ error: 0, tauInt: 0.5, window: 0, closed: true });
  },
);

test('the window stays open on many chains that only drift', () => {
  const chains = Array.from({ length: 200 }, () => Float64Array.from({ length: 10 }, (_, time) => time));
  expect(gammaMethod(chains).closed).toBe(false);
});
