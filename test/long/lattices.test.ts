import { readFileSync } from 'node:fs';
import { check, loadModel, roll } from 'thimble-hmc';
import { expect, it } from 'vitest';
import { freeRing, freeRingSquare } from '../learning/support';
import { expectEstimate, expectRight, modelOf, sample } from '../run/support';

const ROWS = JSON.parse(readFileSync('test/reference/lattice.json', 'utf8'));

it.each([
  ['thirring-2d', 2, 0.003],
  ['hubbard', 8, 0.01],
])('%s, with no options, learns a contour and gives the exact answer', async (name, row, targetError) => {
  const [model, { params, values }] = [await loadModel(name), ROWS[row]];
  const result = await sample(model, { params, targetError, seed: 1 });
  expectRight(result, values, targetError);
  expect(result.settings.contour).toBeDefined();
  expect((await check(model, { params, settings: result.settings })).passed).toBe(true);
});

it('keldysh gives the exact correlator', async () => {
  const { params, values } = ROWS.find(({ model }) => model === 'keldysh');
  const { observables, reliable } = await sample(await loadModel('keldysh'), { params, targetError: 0.01, seed: 1 });
  expect(reliable).toBe(true);
  const { value, error } = observables.correlator;
  values.correlator.forEach((exact, k) => expectEstimate({ value: value[k], error: error[k] }, exact, 0.01));
});

it('a free field of 400 variables is solved by the linear family, with a sparse mass', async () => {
  const model = modelOf(400, freeRing(0.6), { square: (z) => z.square().mean() });
  const result = await sample(model, { targetError: 0.001, seed: 1 });
  expectRight(result, { square: [freeRingSquare(0.6, 200), 0] }, 0.001);
  expect(result.settings.contour.family).toBe('linear');
  expect(result.settings.mass.matrix.rows.flat().length).toBeLessThan(3 * 400);
  expect((await check(model, { settings: result.settings })).passed).toBe(true);
});

it('a flow goes on top of a learnt contour', async () => {
  const model = modelOf(12, freeRing(0.7), { square: (z) => z.square().mean() });
  const result = await sample(model, { contour: 'learn', tau: 0.05, targetError: 0.001, seed: 1 });
  expectRight(result, { square: [freeRingSquare(0.7, 6), 0] }, 0.001);
  expect(result.settings).toMatchObject({ tau: [0.05, 0.05], contour: { family: 'linear' } });
});

it('the lifting flow gives the exact correlator too', async () => {
  const { params, values } = ROWS.find(({ model }) => model === 'keldysh');
  const options = { params, flow: 'lifting', tau: [0.4, 1.5], targetError: 0.01, seed: 1 };
  const { observables, reliable } = await sample(await loadModel('keldysh'), options);
  expect(reliable).toBe(true);
  const { value, error } = observables.correlator;
  values.correlator.forEach((exact, k) => expectEstimate({ value: value[k], error: error[k] }, exact, 0.01));
});

it('chains turn along a broken symmetry, and so give what it implies', async () => {
  // Both components have one ⟨z²⟩, and a mean of zero, though the sites agree on a direction.
  const ordered = (z) => {
    const field = z.reshape([2, 8, 8]);
    const [down, across] = [1, 2].map((axis) => roll(field, 1, axis).sub(field).square().sum());
    return down.add(across).add(field.square().sum(0).sub(1).square().sum().div(2));
  };
  const model = modelOf(128, ordered, {
    first: (z) => z.slice(0, 64).mean(),
    share: (z) => z.slice(0, 64).square().sum().div(z.square().sum()),
  });
  const result = await sample(model, { trajectories: 600, seed: 1 });
  expect(result.settings.symmetry.rotations.map(({ length }) => length)).toEqual([64]);
  expect(result.observables.first.tauInt).toBeLessThan(1);
  expectEstimate(result.observables.first, [0, 0], 0.01);
  expectEstimate(result.observables.share, [0.5, 0], 0.005);
  const twice = {
    ...result.settings.symmetry,
    rotations: [
      [
        [0, 1, 1],
        [1, 2, 1],
      ],
    ],
  };
  const settings = { ...result.settings, symmetry: twice };
  await expect(sample(model, { settings, trajectories: 1 })).rejects.toThrow('must name no variable twice');
});
