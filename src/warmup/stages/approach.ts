import { knotsOf, type Range } from '../../hmc/curve';
import { annealTo } from '../anneal';
import type { Budget } from '../budget';
import { describeRange } from '../candidate';
import { unflowedWalkers } from '../disperse';
import { variantsOf } from '../flow-variants';
import { PILOT, RANGE } from '../policy';
import type { Stage } from '../stage';
import { givenRange, type Task } from '../task';
import type { Walkers } from '../walkers';
import type { Shortlisted } from './shortlist';
import type { Surveyed } from './survey';

/** Where τ is given: anneals dispersed walkers to it, with no trials on the way. */
export const approach: Stage<Task & Surveyed, Shortlisted> = {
  name: 'approach',
  async run(state, budget) {
    const range = givenRange(state.choices) as Range;
    const sources = await sourcesAcross(range, state, budget);
    const { flowSteps } = sources[sources.length - 1].sampler;
    return {
      found: { proposals: [{ range, sources, pilotWork: PILOT.finalWork }] },
      saw: `${describeRange(range)}, N_τ = ${flowSteps}`,
    };
  },
};

async function sourcesAcross(range: Range, state: Task & Surveyed, budget: Budget): Promise<Walkers[]> {
  const { scales, flow } = state;
  if (range[1] === 0) return [await unflowedWalkers(state, flow, scales)];
  const [likeliest] = await variantsOf(state, scales, flow, budget);
  const { walkers: first, rate } = await likeliest();
  const sources: Walkers[] = [];
  for (const tau of new Set([...knotsOf(range, RANGE.sources).slice(0, -1), range[1]])) {
    if (tau > 0) sources.push(await annealTo(state, { walkers: sources.at(-1) ?? first, rate }, tau, budget));
  }
  return sources;
}
