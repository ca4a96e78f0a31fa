import { loadModel } from 'thimble-hmc';
import { it } from 'vitest';
import { exactOf, expectRight, sample } from '../run/support';

it.each([
  ['quartic', { xf: 0 }, 0.02],
  ['quartic', { xf: 3 }, 0.03],
  ['quartic', { n: 20, xf: 2 }, 0.05],
  ['quartic', { n: 12, time: 1.5, c2: -0.5, c4: 0.25, gamma: 4, alpha: -1, xf: 1 }, 0.05],
  ['stephanov', { n: 2 }, 0.02],
  ['bose-gas', { size: 4, coupling: 0 }, 0.003],
])('with no tuning options, %s at %o gives the exact answer', async (name, params, targetError) => {
  const result = await sample(await loadModel(name), { params, targetError, seed: 1 });
  expectRight(result, exactOf(name, params), targetError);
});
