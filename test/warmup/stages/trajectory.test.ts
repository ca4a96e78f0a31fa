import { expect, test } from 'vitest';
import { trajectory } from '../../../src/warmup/stages/trajectory';
import { AMPLE, expectUnitNormals, findings, shiftedGaussian, SPENT, taskOf, walkersOf } from '../toys';

async function tuned(choices, budget = AMPLE) {
  const task = await taskOf(shiftedGaussian(0), { size: 20, ...choices });
  return (await findings(trajectory, { ...task, walkers: await walkersOf(task, { stepSize: 0.05 }, 100) }, budget))
    .walkers;
}

test('finds a step that is mostly accepted, and a length of a quarter to half a period', async () => {
  const walkers = await tuned({});
  const { rejections, trajectories } = await walkers.advance(20);
  // The target is 16%, and tuning stops within about a fifth of that. 2,560 trajectories give it to 0.7%.
  expect(Math.abs(rejections.metropolis / trajectories - 0.16)).toBeLessThan(0.032 + 4 * 0.007);
  const length = walkers.sampler.stepSize * walkers.sampler.leapfrogSteps;
  expect(length).toBeGreaterThan(1);
  expect(length).toBeLessThan(Math.PI);
});

test('keeps what was given, and leaves the walkers where they belong under a given mass', async () => {
  const given = { leapfrogSteps: 5, jitter: 0, measureEvery: 7, integrator: 'paper' };
  const walkers = await tuned({ ...given, trajectoryLength: 3, mass: 4 }, SPENT);
  expect(walkers.sampler).toMatchObject({ ...given, stepSize: 0.6 });
  expect([...walkers.sampler.mass.matrix.diagonal]).toEqual(Array(20).fill(4));
  expectUnitNormals(walkers.points().flatMap((x) => [...x]));
});
