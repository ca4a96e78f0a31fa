import { expect, test } from 'vitest';
import { remembersBasins } from '../../src/diagnose/mixing';
import { Random } from '../../src/hmc/random';

function noise(walkers, features, seed) {
  const random = Random.fromLabels('memory', walkers, features, seed);
  const stretch = () => Array.from({ length: walkers }, () => new Float64Array(features).map(() => random.normal()));
  return [stretch(), stretch()];
}

test('noise in the thousands of coordinates of a lattice is not taken for a basin', () => {
  // With a bar of five spreads for any number of features, five of these draws would be.
  const seeds = [...Array(24).keys()];
  expect(seeds.filter((seed) => remembersBasins(...noise(20, 4000, seed)))).toEqual([]);
});

test.each([
  [128, 10, 7],
  [32, 8000, 12],
])('one of %d walkers is found, if in one of %d features it stays %d deviations apart', (walkers, features, apart) => {
  const stretches = noise(walkers, features, 0);
  for (const stretch of stretches) stretch[3][5] = apart;
  expect(remembersBasins(...stretches)).toBe(true);
});
