import { adapt, type Adapter, type Candidate, describeRange } from '../candidate';
import type { Stage } from '../stage';
import type { Task } from '../task';
import type { Shortlisted } from './shortlist';

export interface Adapted {
  /** Absent if there was no proposal. */
  candidate?: Candidate;
}

/** Adapts a sampler to each proposal in turn, until the walkers mix on one. */
export function adaptation(adapter: Adapter): Stage<Task & Shortlisted, Adapted> {
  return {
    name: 'adaptation',
    async run(state, budget) {
      let candidate: Candidate | undefined;
      for (const proposal of budget.rationed(state.proposals, 1)) {
        candidate = await adapt(adapter, state, proposal, budget);
        if (candidate.mixing.walkers === 'mixed') break;
      }
      return { found: { candidate }, saw: candidate && describeRange(candidate.walkers.sampler.tau) };
    },
  };
}
