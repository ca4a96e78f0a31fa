// Whole runs on angles beside real variables, and on fields with ends.
import { resolve } from 'node:path';
import { complex, defineModel, loadModel, roll } from 'thimble-hmc';
import { expect, it } from 'vitest';
import { expectLogZ, expectRight, meanInWells, sample } from '../run/support';

const caseOf = (name) => loadModel(resolve(__dirname, `../../validate/cases/${name}.ts`));
const modelWith = (fields, action, observables) =>
  defineModel({ name: 'test', params: {}, fields: () => fields, action, observables });

it.each([
  ['angle-and-real', 0.01, [3.268814, 0]],
  ['proper-time-field', 0.01, [0.225791, -1.497787]],
  ['sectors-and-wells', 0.01, [12.058254, 0.142906]],
  ['end-points', 0.01, [-0.646118, 0.791046]],
  ['far-scale', 0.02, undefined],
])('%s is right', async (name, targetError, logZ) => {
  const result = await sample(await caseOf(name), { seed: 21, targetError, logZ: logZ !== undefined });
  expectRight(result, result.exact, targetError);
  if (logZ) expectLogZ(result, logZ, targetError);
});

// The exact values are from the transfer matrix of the angles, with each x integrated out by the trapezoid rule.
it('a ring of angles and real variables learns a contour that lifts both', async () => {
  const model = modelWith(
    { x: { shape: [16] }, theta: { shape: [16], domain: 'angle' } },
    ({ x, theta }) => {
      const reals = x.square().div(2).add(x.pow(4).div(20));
      const angles = roll(theta, 1)
        .sub(theta)
        .cos()
        .div(2)
        .add(theta.sub(complex(0, 0.6)).cos());
      return reals
        .sub(angles)
        .sub(complex(0, x.mul(theta.cos().mul(0.8).add(0.4))))
        .sum();
    },
    { c: ({ theta }) => theta.cos().mean(), x: ({ x }) => x.mean() },
  );
  const result = await sample(model, { seed: 21, targetError: 0.02, logZ: true });
  expectRight(result, { c: [0.623964, 0], x: [0, 0.689233] }, 0.02);
  expectLogZ(result, [43.047707, 0], 0.02);
  const { family, classes, theta } = result.settings.contour;
  expect(family).toBe('neighbours');
  for (const variable of [0, 16]) expect(Math.abs(theta[classes[variable]])).toBeGreaterThan(0.1);
  expect(result.averagePhase).toBeGreaterThan(0.6);
});

// Integrating over x gives Ai(1 + cos θ / 2), and the rest is the trapezoid rule.
it('a real variable that only oscillates is confined by the flow, beside an angle', async () => {
  const model = modelWith(
    { x: {}, theta: { domain: 'angle' } },
    ({ x, theta }) =>
      complex(
        theta.cos(),
        x
          .pow(3)
          .div(3)
          .add(x.mul(theta.cos().div(2).add(1))),
      ).neg(),
    { x: ({ x }) => x },
  );
  expectRight(await sample(model, { seed: 21, targetError: 0.01 }), { x: [0, 1.208713] }, 0.01);
});

// The exact values are found as those of sectors-and-wells are.
it('stiffly bound angles in several sectors have a log Z', async () => {
  const model = modelWith(
    { x: {}, theta: { shape: [32], domain: 'angle' } },
    ({ x, theta }) => {
      const links = roll(theta, 1).sub(theta);
      const wells = x.square().sub(1).square().mul(30).add(x.mul(0.4));
      return wells.sub(links.cos().sub(1).sum().mul(8)).sub(links.sin().sum().mul(x).mul(complex(0.3, 0.09)));
    },
    { x: ({ x }) => x },
  );
  const result = await sample(model, { seed: 21, targetError: 0.02, logZ: true });
  expectRight(result, { x: [-0.377231, -0.000221] }, 0.02);
  expectLogZ(result, [-4.130684, 0.027117], 0.02);
});

it('settings for other kinds of variables get a fresh mixture, and may not rotate an angle', async () => {
  // Beside the wells in x, y is a unit Gaussian in one model, and an angle of about that width in the other.
  const wells = (x) => x.square().sub(1).square().mul(40).add(x.div(2));
  const observables = { x: ({ x }) => x };
  const real = modelWith({ x: {}, y: {} }, ({ x, y }) => wells(x).add(y.square().div(2)), observables);
  const mixed = modelWith({ x: {}, y: { domain: 'angle' } }, ({ x, y }) => wells(x).sub(y.cos()), observables);
  const { settings } = await sample(mixed, { seed: 21, trajectories: 100 });
  expect(settings.mixture.periods).toEqual([0, 2 * Math.PI]);

  const result = await sample(real, { settings, seed: 22, targetError: 0.02 });
  expect(Object.keys(result.settings.mixture)).toEqual(['components']);
  expectRight(result, { x: meanInWells(0.5) }, 0.02);

  const symmetry = { units: [1, 1], rotations: [[[0, 1, 1]]] };
  await expect(sample(mixed, { settings: { ...settings, symmetry } })).rejects.toThrow('is an angle in this model');
});
