import { expect, test } from 'vitest';
import { singularities } from '../../../src/warmup/stages/singularities';
import { findings, flowedGaussian, shiftedGaussian, taskOf, walkersOf } from '../toys';

test('finds a pole once the top of the range has passed it', async () => {
  // The contour is lifted to 2 (1 − (1 − τ/4)⁴), which is 1 at τ = 0.64.
  const task = await taskOf(shiftedGaussian(2), { observable: (z) => z.square().add(1).reciprocal().sum() });
  const crossingsUpTo = async (high) => {
    const walkers = await walkersOf(task, {
      tau: [0.1, high],
      flowSteps: 4,
      tauMass: 1e30,
      stepSize: 0.4 / flowedGaussian(2, high, 4).stretch,
    });
    return (await findings(singularities, { ...task, walkers })).crossings;
  };
  expect(await crossingsUpTo(0.6)).toEqual([]);
  expect(await crossingsUpTo(0.7)).toMatchObject([
    { kind: 'pole', owner: { observable: 'position' }, op: 'reciprocal' },
  ]);
});
