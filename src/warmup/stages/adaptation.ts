import { adapt, type Adapter, type Candidate, describeRange, isSound, isValid, mend } from '../candidate';
import type { Stage } from '../stage';
import type { Task } from '../task';
import type { Shortlisted } from './shortlist';

export interface Adapted {
  /** Absent if there was no proposal. */
  candidate?: Candidate;
}

/**
 * Adapts a sampler to each proposal in turn, until one is sound. Past one that is valid but troubled, only fixed flow
 * times are tried. Failing those, the first of them grows a mixture.
 */
export function adaptation(adapter: Adapter): Stage<Task & Shortlisted, Adapted> {
  return {
    name: 'adaptation',
    async run(state, budget) {
      const tried: Candidate[] = [];
      for (const proposal of budget.rationed(state.proposals, 1)) {
        const [low, high] = proposal.range;
        if (
          tried.some((earlier) => (low < high && isValid(earlier)) || earlier.crossings.some(({ tau }) => tau < high))
        )
          continue;
        tried.push(await adapt(adapter, state, proposal, budget));
        if (tried.some(isSound)) break;
      }
      const fixed = tried.some(isSound)
        ? undefined
        : tried.find(({ walkers }) => walkers.sampler.tau[0] === walkers.sampler.tau[1]);
      const mended = fixed && (await mend(adapter, state, fixed, budget));
      if (mended && mended !== fixed) tried.unshift(mended);
      const candidate = tried.find(isSound) ?? tried.find(isValid) ?? tried.at(-1);
      return { found: { candidate }, saw: candidate && describeRange(candidate.walkers.sampler.tau) };
    },
  };
}
