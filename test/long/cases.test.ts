import * as tf from '@tensorflow/tfjs';
import { complex, loadModel, RunError } from 'thimble-hmc';
import { describe, expect, it } from 'vitest';
import { codesOf, expectRight, fourier, gaussian, meanInWells, modelOf, vouchedFor, sample } from '../run/support';

describe('sampling', () => {
  it.each([0.1, 1, 10])('a Gaussian has ⟨x²⟩ = 1 with HMC mass %f', async (mass) => {
    const result = await sample(gaussian, { mass, targetError: 0.01, seed: 1 });
    expect(result.settings.mass.matrix.diagonal).toEqual([mass]);
    expectRight(result, { square: [1, 0] }, 0.01);
  });

  it('counts the trajectories in which the flow overflows, and repeats the old sample', async () => {
    const model = modelOf(1, (z) => z.pow(4).sum().mul(complex(0, -1)));
    const options = { tau: 0.1, flowSteps: 10, stepSize: 1.5, leapfrogSteps: 3, measureEvery: 1, chains: 8 };
    const result = await sample(model, { ...options, trajectories: 500, seed: 1 });
    expect(result.rejections.nonFinite).toBeGreaterThan(200);
    expect(result.samples).toBe(8 * 500);
    expect(result.observables.square.value.every(Number.isFinite)).toBe(true);
    expect(codesOf(result)).toContain('non-finite-flows');
    expect(codesOf(result)).not.toContain('non-finite-samples');
  });

  it('is unreliable, with no error of zero, when no move is accepted', async () => {
    const result = await sample(gaussian, { stepSize: 1e4, leapfrogSteps: 3, targetError: 0.1, seed: 1 });
    expect(result).toMatchObject({ reliable: false, acceptance: 0 });
    expect(codesOf(result)).toContain('stuck-chain');
    expect(result.observables.square.error[0]).toBeGreaterThan(0);
  });

  it('is unreliable when one chain of four is stuck', async () => {
    const steep = modelOf(1, (z) => z.pow(6).sum());
    const { settings } = await sample(steep, { trajectories: 1, seed: 1 });
    const starts = [...settings.starts.slice(0, 3), { position: [100], tau: 0 }];
    const edited = { ...settings, starts };
    const result = await sample(steep, {
      settings: edited,
      evidence: vouchedFor(steep, edited),
      chains: 4,
      trajectories: 2000,
      seed: 1,
    });
    expect(result.warnings).toContainEqual({ code: 'stuck-chain', message: expect.stringContaining('1 of 4') });
  });

  it('gives error 0 to what is constant or exactly real, and still meets a target error', async () => {
    const constant = { constant: () => tf.scalar(3) };
    const both = await sample(modelOf(1, gaussian.action, { ...constant, square: gaussian.observables.square }), {
      targetError: 0.02,
      seed: 1,
    });
    expectRight(both, { constant: [3, 0], square: [1, 0] }, 0.02);
    expect([...both.observables.constant.error, both.observables.square.error[1]]).toEqual([0, 0, 0]);
    const alone = await sample(modelOf(1, fourier(1), constant), { targetError: 1e-6, seed: 1 });
    expectRight(alone, { constant: [3, 0] }, 0);
  });

  it.each([
    [1e4, 0],
    [0, 1e4],
  ])('is unmoved by adding %f + %fi to the action', async (re, im) => {
    const model = modelOf(1, (z) => fourier(2)(z).add(complex(re, im)));
    expectRight(await sample(model, { targetError: 0.03, seed: 1 }), { square: [-3, 0] }, 0.03);
  });

  it('copes with a flat direction in the angles', async () => {
    const link = (z) => z.slice(0, 1).sub(z.slice(1, 1)).sum();
    const action = (z) => tf.cos(link(z).sub(complex(0, 0.5))).neg();
    const model = modelOf(2, action, { link: (z) => tf.exp(link(z).mul(complex(0, 1))) }, { period: 2 * Math.PI });
    const { link: exact } = (await loadModel('one-link')).exact({ beta: 1, mu: 0.5 });
    for (const options of [{}, { tau: [0.1, 0.3] }]) {
      expectRight(await sample(model, { ...options, targetError: 0.005, seed: 1 }), { link: exact }, 0.005);
    }
  });

  it.each([
    ['−x²', (z) => z.square().sum().neg()],
    ['x', (z) => z.sum()],
    ['x³', (z) => z.pow(3).sum()],
  ])('says that S = %s has no integral', async (_, action) => {
    const running = sample(modelOf(1, action), { seed: 1 });
    await expect(running).rejects.toThrow(RunError);
    await expect(running).rejects.toThrow(/integral does not exist/);
  });

  it('does not trust plain reweighting of an integral that only oscillates', async () => {
    const result = await sample(await loadModel('quartic'), { tau: 0, trajectories: 2000, seed: 1 });
    expect(codesOf(result)).toContain('phase-unresolved');
  });

  it('does not trust a flow that wipes out a thimble on the way to a large τ', async () => {
    // The left well is nine times as steep as the middle one, and is soon too thin for a double.
    const action = (z) => z.square().sub(1).square().mul(z.sub(2).square()).sum().mul(10);
    const result = await sample(modelOf(1, action), {
      flow: 'plain',
      tau: 0.1,
      flowSteps: 40,
      trajectories: 100,
      seed: 2,
    });
    expect(codesOf(result)).toContain('basin-left-out');
  });

  it('weighs wells that chains cannot leave, at a given τ too', async () => {
    const model = modelOf(1, (z) => z.square().sub(1).square().mul(40).add(z.div(2)).sum(), {
      position: (z) => z.sum(),
    });
    expectRight(await sample(model, { tau: 0.002, trajectories: 1000, seed: 1 }), { position: meanInWells(0.5) }, 0.01);
  });
});
