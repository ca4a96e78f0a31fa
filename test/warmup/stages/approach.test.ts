import { expect, test } from 'vitest';
import { approach } from '../../../src/warmup/stages/approach';
import { expectUnitNormals, findings, flowedGaussian, shiftedGaussian, SPENT, taskOf } from '../toys';

test('leaves walkers in equilibrium across a given range', async () => {
  const [{ range, sources }] = (await findings(approach, await taskOf(shiftedGaussian(2), { tau: [0.5, 2] })))
    .proposals;
  expect(range).toEqual([0.5, 2]);
  expect(sources.map(({ sampler }) => sampler.tau[0])).toEqual([0.5, 1, 1.5, 2]);
  for (const walkers of sources) {
    const { stretch } = flowedGaussian(2, walkers.sampler.tau[0], walkers.sampler.flowSteps);
    expectUnitNormals(walkers.points().map(([x]) => stretch * x));
    expect(walkers.sampler.mass.matrix.diagonal[0] / stretch ** 2).toBeCloseTo(1, 3);
  }
});

test('takes the same steps if time is short', async () => {
  const task = await taskOf(shiftedGaussian(2), { tau: 2 });
  const [ample, spent] = [await findings(approach, task), await findings(approach, task, SPENT)];
  expect(spent.proposals[0].sources[0].chains).toEqual(ample.proposals[0].sources[0].chains);
});

test('notes the loss of a basin to unstable steps', async () => {
  // The left well is nine times as steep as the middle one, so the flow narrows it far sooner.
  const action = (z) => z.add(1).square().mul(z.sub(1).square()).mul(z.sub(2).square()).sum().mul(10);
  const lost = async (tau, flowSteps) => {
    const { proposals } = await findings(approach, await taskOf(action, { rate: 80, tau, flowSteps }));
    return proposals[0].sources[0].catalogue.lostInfluence > 0.01;
  };
  expect([await lost(0.1, 40), await lost(0.004, 8)]).toEqual([true, false]);
});
