import { expect, test } from 'vitest';
import { Random } from '../../src/hmc/random';
import { expectMean } from './toys';

/** The normal distribution's mass between two points, by Simpson's rule. */
function normalMass(from: number, to: number): number {
  const step = (to - from) / 200;
  let sum = 0;
  for (let k = 0; k <= 200; k++) sum += (k % 200 === 0 ? 1 : k % 2 ? 4 : 2) * Math.exp(-((from + k * step) ** 2) / 2);
  return (sum * step) / 3 / Math.sqrt(2 * Math.PI);
}

test('the ziggurat gives a normal distribution, out into its tails', () => {
  const [draws, bins, edge] = [4e6, 168, 4.2];
  const width = (2 * edge) / bins;
  const counts = new Float64Array(bins + 2);
  const random = Random.fromLabels('ziggurat');
  for (let n = 0; n < draws; n++)
    counts[Math.max(0, Math.min(bins + 1, Math.floor((random.normal() + edge) / width) + 1))]++;
  const pulls = counts.map((count, k) => {
    const [from, to] = [k === 0 ? -9 : -edge + (k - 1) * width, k > bins ? 9 : -edge + k * width];
    const expected = draws * normalMass(from, to);
    return (count - expected) / Math.sqrt(expected);
  });
  const chiSquared = pulls.reduce((sum, pull) => sum + pull ** 2, 0);
  expect(Math.abs(chiSquared - (bins + 1))).toBeLessThan(4 * Math.sqrt(2 * (bins + 1)));
  // Beyond 3.45, all draws come from the tail's own algorithm.
  const tail = counts.reduce((sum, count, k) => sum + (k <= 15 || k > bins - 15 ? count : 0), 0);
  const expectedTail = 2 * draws * normalMass(3.45, 9);
  expect(Math.abs(tail - expectedTail)).toBeLessThan(4 * Math.sqrt(expectedTail));
});

test('seeds 1 and 2, with four chains each, give eight unrelated streams', () => {
  const streams = [1, 2].flatMap((seed) =>
    [0, 1, 2, 3].map((chain) => {
      const random = Random.fromLabels(seed, chain);
      return Float64Array.from({ length: 5000 }, () => random.normal());
    }),
  );
  streams.forEach((stream, k) => {
    for (const other of streams.slice(0, k))
      expectMean(
        stream.map((value, n) => value * other[n]),
        0,
        0.02,
      );
  });
  expect(new Set(streams.flatMap((stream) => [...stream.slice(0, 100)])).size).toBe(800);
  expect(Random.fromLabels(1, 11).uniform()).not.toBe(Random.fromLabels(11, 1).uniform());
});

test('a stream survives JSON', () => {
  const random = Random.fromLabels('json');
  random.normal();
  const copy = Random.fromState(JSON.parse(JSON.stringify(random.state())));
  for (let n = 0; n < 10; n++) expect(copy.normal()).toBe(random.normal());
});
