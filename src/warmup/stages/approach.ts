import type { Range } from '../../hmc/curve';
import { describeRange } from '../candidate';
import { PILOT } from '../policy';
import { sourcesAcross } from '../sources';
import type { Stage } from '../stage';
import { givenRange, type Task } from '../task';
import type { Shortlisted } from './shortlist';
import type { Surveyed } from './survey';

/** Where τ is given: anneals dispersed walkers to it, with no trials on the way. */
export const approach: Stage<Task & Surveyed, Shortlisted> = {
  name: 'approach',
  async run(state, budget) {
    const range = givenRange(state.choices) as Range;
    const sources = await sourcesAcross(state, range, budget);
    const { flowSteps } = sources[sources.length - 1].sampler;
    return {
      found: { proposals: [{ range, sources, pilotWork: PILOT.finalWork }] },
      saw: `${describeRange(range)}, N_τ = ${flowSteps}`,
    };
  },
};
