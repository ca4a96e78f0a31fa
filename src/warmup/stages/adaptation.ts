import { adapt, type Adapter, type Candidate, describeRange, isSound, isValid } from '../candidate';
import type { Stage } from '../stage';
import type { Task } from '../task';
import type { Shortlisted } from './shortlist';

export interface Adapted {
  /** Absent if there was no proposal. */
  candidate?: Candidate;
}

/** Adapts a sampler to each proposal in turn, until the walkers mix on one. Past a troubled one, fixed flow times are tried too. */
export function adaptation(adapter: Adapter): Stage<Task & Shortlisted, Adapted> {
  return {
    name: 'adaptation',
    async run(state, budget) {
      let candidate: Candidate | undefined;
      for (const proposal of budget.rationed(state.proposals, 1)) {
        const isUsable = candidate !== undefined && isValid(candidate);
        if (candidate?.crossings.some(({ tau }) => tau < proposal.range[1])) continue;
        if (isUsable && proposal.range[0] < proposal.range[1]) continue;
        const next = await adapt(adapter, state, proposal, budget);
        if (!isUsable || isSound(next)) candidate = next;
        if (isSound(next)) break;
      }
      return { found: { candidate }, saw: candidate && describeRange(candidate.walkers.sampler.tau) };
    },
  };
}
