import * as tf from '@tensorflow/tfjs';
import { complex, roll } from 'thimble-hmc';
import { expect, test } from 'vitest';
import { isWalledIn } from '../../../src/warmup/safe-contour';
import { learning } from '../../../src/warmup/stages/learning';
import { plainReweighting } from '../../../src/warmup/stages/plain-reweighting';
import { freeRing, randomContour } from '../../learning/support';
import { findings, shiftedGaussian, taskOf, walkersOf } from '../toys';

async function learnt(action, options) {
  const task = await taskOf(action, options);
  return findings(learning, { ...task, ...(await findings(plainReweighting, task)) });
}

const shiftOf = ({ theta, scales }) => (theta[0] + theta[2]) * scales[0];

test('finds the shift that takes away a phase of 10⁻¹⁶, and knows how small that was', async () => {
  const { start, unflowed } = await learnt(shiftedGaussian(3), { size: 8 });
  expect(shiftOf(start)).toBeCloseTo(3, 1);
  expect(unflowed.pilot.estimates.averagePhase).toBeGreaterThan(0.99);
  expect(Math.abs(start.history[0] / ((-8 * 4.5) / Math.LN10) - 1)).toBeLessThan(0.1);
});

test('takes the linear family for a field at a chemical potential', async () => {
  const { start, unflowed } = await learnt(freeRing(0.7), { size: 48, rate: 5 });
  expect(start.family).toBe('linear');
  expect(unflowed.pilot.estimates.averagePhase).toBeGreaterThan(0.9);
});

test('goes on to the neighbours where no variable gains from a lift of its own', async () => {
  const cubic = (z) =>
    tf.sum(
      z
        .square()
        .div(2)
        .add(z.square().sub(1).mul(roll(z, 1)).mul(complex(0, 0.25))),
    );
  const task = await taskOf(cubic, { size: 24, contour: 'learn' });
  const { unflowed: before, ...rest } = await findings(plainReweighting, task);
  const { start, unflowed } = await findings(learning, { ...task, ...rest });
  expect(start.family).toBe('neighbours');
  expect(unflowed.pilot.estimates.averagePhase).toBeGreaterThan(1.5 * before.pilot.estimates.averagePhase);
});

test.each([
  ['there is no sign problem', shiftedGaussian(0), { size: 8 }],
  ['there are few variables', shiftedGaussian(3), { size: 2 }],
  ['it is told not to', shiftedGaussian(3), { size: 8, contour: 'none' }],
  ['a flow is given', shiftedGaussian(3), { size: 8, flowSteps: 4 }],
  [
    'the weight does not die away',
    (z) => z.square().sum().mul(complex(0, -0.5)).add(z.gather(0).square()),
    { size: 8, contour: 'learn' },
  ],
])('learns nothing where %s', async (_, action, options) => {
  expect(await learnt(action, options)).toEqual({ saw: undefined });
});

test("stops short of an observable's pole", async () => {
  const observable = (z) => tf.reciprocal(z.sub(complex(0, 1))).sum();
  const { start } = await learnt(shiftedGaussian(2), { contour: 'learn', observable });
  expect(shiftOf(start)).toBeGreaterThan(0.3);
  expect(shiftOf(start)).toBeLessThan(1);
});

test('a tilt has a wall only within the wedge of a quartic term, unless that term is slight', async () => {
  const isWalled = async (coupling, degrees) => {
    const task = await taskOf((z) => tf.sum(z.square().div(2).add(z.pow(4).mul(coupling))), { size: 4 });
    const unit = [0, 1, 2, 3].map((i) => ({ columns: [i], values: [1] }));
    const theta = [0, 0, Math.tan((degrees * Math.PI) / 180), 0, 0, 0, 0, 0];
    const contour = { ...randomContour('linear', 4), centres: [0, 0, 0, 0], matrices: [unit, unit], theta };
    return isWalledIn(task, await (await walkersOf(task)).forkOnKernel(task, { contour }));
  };
  // The wedge ends at 22.5°. Beyond it the barrier is 1 / (16 × coupling × |cos 4φ| / cos² 2φ) high.
  expect([await isWalled(0.1, 20), await isWalled(0.1, 25), await isWalled(1e-6, 25)]).toEqual([true, false, true]);
});

test('beside an angle, a real variable needs a wall at every value of the angle', async () => {
  // The coefficient of x² is least at θ = π, where the walkers never go: the weight is e⁻⁴⁰ there.
  const isWalled = async (depth) => {
    const action = (z) => {
      const [angle, x] = tf.unstack(z);
      return angle.cos().mul(depth).add(1).mul(x.square()).sub(angle.cos().mul(20));
    };
    const task = await taskOf(action, { size: 2, periods: [2 * Math.PI, 0], rate: 10 });
    const walkers = await walkersOf(task, {}, 0);
    walkers.setMass(
      walkers.sampler.mass,
      walkers.chains.map((_, k) => Float64Array.of(2 * Math.PI * k, Math.sin(k))),
    );
    return isWalledIn(task, walkers);
  };
  expect([await isWalled(0.9), await isWalled(1.1)]).toEqual([true, false]);
});
