import * as tf from '@tensorflow/tfjs';
import { complex, loadModel } from 'thimble-hmc';
import { describe, expect, it } from 'vitest';
import { exactOf, expectEstimate, expectRight, fourier, modelOf, sample } from './support';

describe('with no tuning options', () => {
  it.each([
    ['one-link', { beta: 5, mu: 1 }, 0.005],
    ['thirring', { n: 8, mu: 1 }, 0.01],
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
