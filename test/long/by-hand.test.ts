import { loadModel } from 'thimble-hmc';
import { describe, expect, it } from 'vitest';
import { bindModel } from '../../src/model/problem';
import { withResources } from '../../src/run/resources';
import { warmUp } from '../../src/run/warm-up';
import { exactOf, expectRight, sample } from '../run/support';
import { SPENT } from '../warmup/toys';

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
    // Their basins mix too slowly for a test, so a budget that is spent leaves that to `npm run validate -- paper`.
    const [problem, options] = [bindModel(await loadModel('quartic')), { ...paper, massSlope: 11.795, threads: 1 }];
    const { settings } = await withResources(problem, options, undefined, (resources) =>
      warmUp(problem, options, { ...resources, budget: SPENT }),
    );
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
