import * as tf from '@tensorflow/tfjs';
import { check, type Complex, complex, type HandDerivatives, loadModel, type Model } from 'thimble-hmc';
import { describe, expect, test } from 'vitest';
import { modelOf } from '../kernel/support';

async function failures(model: Model, params = {}): Promise<string[]> {
  const { passed, comparisons } = await check(model, { params });
  const failed = comparisons.filter((comparison) => !comparison.passed).map(({ name }) => name);
  expect(passed).toBe(failed.length === 0);
  expect(comparisons.length).toBeGreaterThanOrEqual(9);
  return failed;
}

describe('check passes', () => {
  test.each(['quartic', 'one-link', 'thirring', 'stephanov', 'bose-gas'])('the built-in %s', async (name) => {
    const small = { thirring: { n: 4 }, 'bose-gas': { size: 3, dims: 1 } }[name];
    expect(await failures(await loadModel(name), small)).toEqual([]);
  });

  test.each<[string, (z: tf.Tensor) => tf.Tensor]>([
    ['a huge action', (z) => z.pow(4).mul(complex(1e14, 1e14))],
    ['a tiny action', (z) => z.pow(4).mul(1e-14)],
    ['a large constant term', (z) => z.square().add(complex(1e9, 1e4))],
    ['an action that overflows a little way out', (z) => tf.cosh(z.mul(2000))],
    ['cuts along the real axis', (z) => z.square().sub(z.log()).add(z.sqrt())],
    ['poles on the real axis', (z) => z.square().add(tf.tan(z.mul(7)))],
    ['a fast oscillation', (z) => tf.cos(z.mul(1e4)).mul(complex(0, 1))],
    ['a linear action', (z) => z.mul(complex(0, 1))],
    ['a constant action', (z) => z.mul(0)],
  ])('%s', async (_, term) => {
    expect(await failures(modelOf(3, (z) => term(z).sum()))).toEqual([]);
  });

  test('a start contour', async () => {
    const contour = (x: tf.Tensor): tf.Tensor => complex(x, tf.sin(x.reverse()).mul(0.3));
    expect(await failures(modelOf(3, (z) => z.pow(4).sum(), { contour }))).toEqual([]);
  });

  test('a large model, whose log det J it takes from the hand route', async () => {
    const { passed, comparisons, skipped } = await check(await loadModel('quartic'), { params: { n: 200 } });
    expect(passed).toBe(true);
    expect(comparisons.map(({ name }) => name)).toContain('log det J: compiled against hand');
    expect(skipped.join()).toMatch(/tamed flow/);
  });
});

describe('check fails', () => {
  const spoil = (vector: Complex[]): Complex[] => vector.with(3, vector[3].mul(1 + 1e-5));
  const quarticWith = async (change: (right: HandDerivatives) => Partial<HandDerivatives>): Promise<Model> => {
    const model = await loadModel('quartic');
    return { ...model, derivatives: { ...model.derivatives!, ...change(model.derivatives!) } };
  };

  test('a Hessian that is a little off, and does not blame the gradient', async () => {
    const failed = await failures(
      await quarticWith((right) => ({ hessianTimes: (...all) => spoil(right.hessianTimes(...all)) })),
    );
    expect(failed).toEqual(expect.arrayContaining(['Hessian: hand against traced', 'force: hand against tape']));
    expect(failed.join()).not.toMatch(/dS\/dz|compiled|differences/);
  });

  test('a gradient that is a little off', async () => {
    const failed = await failures(
      await quarticWith((right) => ({ gradient: (...all) => spoil(right.gradient(...all)) })),
    );
    expect(failed).toContain('dS/dz: hand against traced');
  });

  test('hand derivatives that give NaN', async () => {
    const failed = await failures(await quarticWith(() => ({ gradient: (z) => z.map((entry) => entry.mul(NaN)) })));
    expect(failed).toContain('dS/dz: hand against traced');
  });

  test('with an error, hand derivatives of the wrong length', async () => {
    await expect(check(await quarticWith(() => ({ gradient: () => [] })))).rejects.toThrow(/array of 9 Complex/);
  });

  const cube = (slope: number): ((z: tf.Tensor) => tf.Tensor) =>
    tf.customGrad((x, save) => {
      (save as tf.GradSaveFunc)([x as tf.Tensor]);
      const gradFunc = (dy: tf.Tensor, [saved]: tf.Tensor[]): tf.Tensor => dy.mul(saved.square()).mul(slope);
      return { value: (x as tf.Tensor).pow(3), gradFunc };
    });

  test('a wrong tf.customGrad made inside the action, and not a right one', async () => {
    expect(await failures(modelOf(2, (z) => cube(3)(z).sum()))).toEqual([]);
    expect(await failures(modelOf(2, (z) => cube(2)(z).sum()))).toEqual(['dS/dz: tf.customGrad against traced']);
  });

  test('a wrong tf.customGrad made outside the action, and not a right one', async () => {
    const [right, wrong] = [cube(3), cube(2)];
    expect(await failures(modelOf(2, (z) => right(z).sum()))).toEqual([]);
    expect((await failures(modelOf(2, (z) => wrong(z).sum()))).join()).toMatch(/dS\/dz/);
  });
});

test('the seed fixes the points, and the tolerance is the one given', async () => {
  const model = modelOf(2, (z) => tf.exp(z.mul(complex(1, 1))).sum());
  const [first, again, other] = await Promise.all([1, 1, 2].map((seed) => check(model, { seed })));
  expect(again).toEqual(first);
  expect(other.comparisons).not.toEqual(first.comparisons);
  expect((await check(model, { tolerance: 1e-30 })).passed).toBe(false);
  await expect(check(model, { tolerance: 0 })).rejects.toThrow(/positive number/);
  await expect(check(model, { seed: 0.5 })).rejects.toThrow(/whole number/);
});
