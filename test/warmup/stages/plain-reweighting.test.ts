import { complex } from 'thimble-hmc';
import { expect, test } from 'vitest';
import { plainReweighting } from '../../../src/warmup/stages/plain-reweighting';
import { expectPhase, findings, flowedGaussian, shiftedGaussian, SPENT, taskOf } from '../toys';

test('measures the average phase of the start contour', async () => {
  const { unflowed } = await findings(plainReweighting, await taskOf(shiftedGaussian(1.5)));
  expect(unflowed).toMatchObject({ tau: 0, mixes: true });
  expectPhase(unflowed.pilot, flowedGaussian(1.5, 0, 0).phase, 0.02);
});

test('lengthens the pilot run for a phase that is lost in noise, if there is time', async () => {
  const task = await taskOf(shiftedGaussian(6));
  const [ample, spent] = [await findings(plainReweighting, task), await findings(plainReweighting, task, SPENT)];
  expect(ample.unflowed.pilot.cost).toBe(Infinity);
  expect(ample.unflowed.pilot.segment.work).toBeGreaterThan(3 * spent.unflowed.pilot.segment.work);
});

test('gives up on an integral that only oscillates, and on taming it', async () => {
  const task = await taskOf((z) => z.square().sum().mul(complex(0, -0.5)), { flow: 'tamed' });
  expect(await findings(plainReweighting, task)).toEqual({ flow: 'plain', saw: 'the integrand only oscillates' });
});
