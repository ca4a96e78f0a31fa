import * as tf from '@tensorflow/tfjs';
import { expect, test } from 'vitest';
import { componentsOf } from '../../src/basins/influence';
import { refit } from '../../src/basins/refit';
import { Random } from '../../src/hmc/random';
import { scalarFactor } from '../../src/linear/factor';
import { terrainOf } from '../../src/warmup/chart';
import { unflowedWalkers } from '../../src/warmup/disperse';
import { taskOf } from '../warmup/toys';

/** The births from samples of (u, v) that keep to |u| < 1, under one ellipsoid that fits them. v has width exp(slope · u). */
async function birthsAt(slope) {
  const task = await taskOf(
    (z) => {
      const [u, v] = tf.unstack(z);
      return u
        .square()
        .add(v.mul(u.mul(-slope).exp()).square())
        .div(2)
        .add(u.mul(slope));
    },
    { size: 2 },
  );
  const terrain = terrainOf(task, await unflowedWalkers(task, 'plain', task.scales));
  const random = Random.fromLabels('refit');
  const samples = Array.from({ length: 4000 }, () => [random.normal(), random.normal()])
    .filter(([u]) => Math.abs(u) < 1)
    .map(([u, white]) => ({
      x: Float64Array.of(u, white * Math.exp(slope * u)),
      action: (u * u + white * white) / 2 + slope * u,
      weight: 1,
      observables: Float64Array.of(1, 0),
    }));
  const whole = {
    centre: new Float64Array(2),
    precision: { ...scalarFactor(2), diagonal: Float64Array.of(2, 1) },
    basin: 0,
  };
  const components = componentsOf([{ ...whole, logMass: 0, weight: 1, influence: 1 }]);
  return refit(terrain, { components }, samples, { births: true }).newborn;
}

test('a neck that the samples stop short of gets a narrower ellipsoid, further down', async () => {
  // At this slope no sample is badly covered.
  const [child, ...others] = await birthsAt(0.6);
  expect(others).toEqual([]);
  expect(child.centre[0]).toBeLessThan(0);
  expect(child.precision.diagonal[1]).toBeGreaterThan(1.5);
});

test('a Gaussian gets none', async () => {
  expect(await birthsAt(0)).toEqual([]);
});
