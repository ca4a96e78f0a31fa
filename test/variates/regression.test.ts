import { expect, test } from 'vitest';
import { COLUMN } from '../../src/stats/samples';
import { chooseCombinations } from '../../src/variates/regression';
import { normalStream } from '../stats/synthetic';

/** `draw` gives an observable and its terms, all real. The weights have a noisy phase. */
function choose(seed, draw, groups, mayHavePoles = false) {
  const normal = normalStream(seed);
  const width = COLUMN.observables + 2 * (1 + groups.flat().length);
  const chains = Array.from({ length: 8 }, () => {
    const rows = new Float64Array(256 * width);
    for (let at = 0; at < rows.length; at += width) {
      rows[at + COLUMN.logWeight + 1] = normal() / 2;
      draw(normal).forEach((value, k) => (rows[at + COLUMN.observables + 2 * k] = value));
    }
    return rows;
  });
  return chooseCombinations(chains, width, [groups], mayHavePoles)[0];
}

test('a term that explains the noise is taken, and a later one that does not is left', () => {
  const draw = (normal) => {
    const term = normal();
    return [5 + 3 * term + 0.3 * normal(), term, normal()];
  };
  const { combination, gain } = choose('explains', draw, [[0], [1]]);
  expect(combination).toEqual([[0, expect.closeTo(3, 1), expect.closeTo(0, 1)]]);
  // The true gain is 101, and its estimate is good to 4.5%.
  expect(Math.abs(gain / 101 - 1)).toBeLessThan(0.18);
});

test.each([1, 2, 3, 4])('many terms of pure noise fit nothing, with seed %i', (seed) => {
  const terms = [...Array(60).keys()];
  const draw = (normal) => Array.from({ length: 61 }, normal);
  expect(choose(`noise ${seed}`, draw, [terms])).toEqual({ combination: [], gain: 1 });
});

test('where the action may have poles, a term that leaves a heavy tail is dropped', () => {
  const draw = (normal) => {
    const value = normal();
    return [value, value + 1e-4 / normal()];
  };
  expect(choose('pole', draw, [[0]], false).combination).toHaveLength(1);
  expect(choose('pole', draw, [[0]], true).combination).toEqual([]);
});

test('a constant gets none', () => {
  expect(choose('constant', (normal) => [0.1, normal()], [[0]]).combination).toEqual([]);
});
