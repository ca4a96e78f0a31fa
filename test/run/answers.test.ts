import * as tf from '@tensorflow/tfjs';
import { complex, loadModel } from 'thimble-hmc';
import { describe, expect, it } from 'vitest';
import { exactOf, expectEstimate, expectRight, fourier, modelOf, sample } from './support';

describe('with no tuning options', () => {
  it.each([
    ['quartic', { xf: 0 }, 0.02],
    ['quartic', { n: 12, time: 1.5, c2: -0.5, c4: 0.25, gamma: 4, alpha: -1, xf: 1 }, 0.05],
    ['quartic', { n: 20, xf: 2 }, 0.05],
    ['one-link', { beta: 5, mu: 1 }, 0.005],
    ['thirring', { n: 8, mu: 1 }, 0.01],
    ['stephanov', { n: 2 }, 0.02],
    ['bose-gas', { size: 4, coupling: 0 }, 0.003],
  ])('%s at %o gives the exact answer', async (name, params, targetError) => {
    const result = await sample(await loadModel(name), { params, targetError, seed: 1 });
    expectRight(result, exactOf(name, params), targetError);
  });

  it('finds both thimbles of the Airy integral at a = −3', async () => {
    const action = (z) => tf.sum(z.pow(3).div(3).sub(z.mul(3))).mul(complex(0, -1));
    const result = await sample(modelOf(1, action, { position: (z) => z.sum() }), { targetError: 0.015, seed: 1 });
    // −i Ai′(−3)/Ai(−3), from the tabulated 0.31458377 and −0.37881429.
    expectRight(result, { position: [0, 0.31458377 / 0.37881429] }, 0.015);
    expect(result.basins.map(({ centre }) => Math.round(centre[0] / Math.sqrt(3))).sort()).toEqual([-1, 1]);
  });

  it.each([1e-3, 1e3])('needs no hint that the variables are %f wide, and far from the origin', async (width) => {
    const scaled = (z) => z.div(width).sub(30);
    const model = modelOf(3, (z) => fourier(2)(scaled(z)), { position: (z) => scaled(z).mean() });
    expectRight(await sample(model, { targetError: 0.02, seed: 1 }), { position: [0, 2] }, 0.02);
  });

  it('puts the Jacobian of a start contour in the weight', async () => {
    // The Fresnel integral converges along the diagonal, which this contour follows at an uneven pace.
    const contour = (x) => x.add(x.pow(3).div(10)).mul(complex(1, 1));
    const model = modelOf(2, (z) => z.square().sum().mul(complex(0, -0.5)), undefined, { contour });
    for (const options of [{}, { tau: 0.1 }]) {
      expectRight(await sample(model, { ...options, targetError: 0.02, seed: 1 }), { square: [0, 2] }, 0.02);
    }
  });

  it('integrates a polynomial against a pure oscillation, though its modulus grows', async () => {
    const action = (z) =>
      z
        .square()
        .mul(complex(0, -0.5))
        .sub(tf.log(z.square().add(9)))
        .sum();
    // The Fresnel moments are ⟨z²⟩ = i and ⟨z⁴⟩ = −3, so the answer is (9i − 3)/(9 + i).
    expectRight(
      await sample(modelOf(1, action), { targetError: 0.02, seed: 1 }),
      { square: [-18 / 82, 84 / 82] },
      0.02,
    );
  });

  it('gives each entry of a vector observable', async () => {
    const model = modelOf(3, (z) => fourier(1)(z.sub([0, 1, 2])), { position: (z) => z });
    const { value, error } = (await sample(model, { targetError: 0.02, seed: 1 })).observables.position;
    for (const site of [0, 1, 2]) expectEstimate({ value: value[site], error: error[site] }, [site, 1], 0.02);
  });
});

describe('with settings given by hand', () => {
  const exact = exactOf('quartic', { xf: 0 });

  it.each([4, 10, 25])('the answer does not depend on the number of flow steps: %i', async (flowSteps) => {
    const options = { params: { n: 4 }, flow: 'plain', tau: 0.25, flowSteps, targetError: 0.04, seed: flowSteps };
    const result = await sample(await loadModel('quartic'), options);
    expect(result.settings).toMatchObject({ flow: 'plain', tau: [0.25, 0.25], flowSteps });
    expectRight(result, result.exact, 0.04);
  });

  const printed = {
    flow: 'plain',
    tau: [0.02, 0.2],
    flowSteps: 10,
    leapfrogSteps: 15,
    jitter: 0,
    tauMass: 1,
    integrator: 'paper',
  };
  const paper = { ...printed, trajectoryLength: 0.25, mass: 1, reweighting: 'jacobian', seed: 1 };

  it("the paper's settings are kept as printed", async () => {
    // Their basins mix too slowly for a test, so the time limit leaves that to `npm run validate -- paper`.
    const { settings } = await sample(await loadModel('quartic'), { ...paper, massSlope: 11.795, maxTime: 1e-3 });
    expect(settings).toMatchObject({ ...printed, stepSize: 0.25 / 15, logMass: [11.795 * 0.02, 11.795 * 0.2] });
    expect(settings.mass.matrix.diagonal).toEqual(Array(9).fill(1));
    expect(settings.reweighting).toEqual(settings.logMass.map((value) => 4.5 * value));
    expect(Math.abs(settings.massSlope / 11.795 - 1)).toBeLessThan(0.1);
  });

  it("the paper's sampler gives the exact answer where it mixes quickly", async () => {
    const params = { beta: 5, mu: 1 };
    const result = await sample(await loadModel('one-link'), {
      ...paper,
      params,
      massSlope: 'fit',
      targetError: 0.005,
    });
    expectRight(result, exactOf('one-link', params), 0.005);
  });

  it('Metropolis samples the same distribution', async () => {
    const options = { algorithm: 'metropolis', flow: 'preconditioned', tau: 1, targetError: 0.04, seed: 1 };
    const result = await sample(await loadModel('quartic'), options);
    expect(result.acceptance).toBeLessThan(0.5);
    expectRight(result, { logDerivative: exact.logDerivative }, 0.04);
  });

  it('the tamed flow is right across a range of τ', async () => {
    const result = await sample(await loadModel('thirring'), {
      flow: 'tamed',
      tau: [0, 0.1],
      targetError: 0.01,
      seed: 1,
    });
    expectRight(result, exactOf('thirring', { n: 8, mu: 1 }), 0.01);
  });

  it('the plain flow on a determinant is called unreliable', async () => {
    const options = { params: { n: 4, mu: 1 }, flow: 'plain', tau: 0.5, flowSteps: 3, trajectories: 1000, seed: 1 };
    const result = await sample(await loadModel('thirring'), options);
    expect(result.reliable).toBe(false);
    expect(result.rejections.actionFell + result.rejections.divergence).toBeGreaterThan(0);
  });
});
