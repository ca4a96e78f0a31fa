import { expect, test } from 'vitest';
import { approach } from '../../../src/warmup/stages/approach';
import { expectUnitNormals, findings, flowedGaussian, shiftedGaussian, SPENT, taskOf, wells } from '../toys';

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

test('notes that an unstable step may have wiped out one of two basins', async () => {
  const lost = async (flowSteps) => {
    const { proposals } = await findings(approach, await taskOf(wells(40), { rate: 320, tau: 0.006, flowSteps }));
    return proposals[0].sources[0].mayHaveLostBasin;
  };
  expect([await lost(1), await lost(8)]).toEqual([true, false]);
});
