import { adapt, type Adapter, type Candidate, describeRange, isSound, isValid, mend } from '../candidate';
import { trapsWalkers } from '../pilot-run';
import type { Stage } from '../stage';
import type { Task } from '../task';
import type { Shortlisted } from './shortlist';

export interface Adapted {
  /** Absent if there was no proposal. */
  candidate?: Candidate;
}

/** Adapts a sampler to each proposal in turn, until one is sound. Failing that, the first fixed τ grows a mixture. */
export function adaptation(adapter: Adapter): Stage<Task & Shortlisted, Adapted> {
  return {
    name: 'adaptation',
    async run(state, budget) {
      if (state.proposals.length === 0) return { found: {} };
      const tried: Candidate[] = [];
      for (const proposal of budget.rationed(state.proposals, 1)) {
        const [low, high] = proposal.range;
        const meetsSingularity = tried.some(({ crossings }) => crossings.some(({ tau }) => tau < high));
        if (meetsSingularity || (low < high && !rangeMayHelp(tried))) continue;
        tried.push(await adapt(adapter, state, proposal, budget));
        if (tried.some(isSound)) break;
      }
      const fixed = tried.some(isSound) ? undefined : tried.find(hasFixedTau);
      const mended = fixed && (await mend(adapter, state, fixed, budget));
      if (mended && mended !== fixed) tried.unshift(mended);
      const candidate = tried.find(isSound) ?? tried.find(isValid) ?? tried.at(-1);
      return { found: { candidate }, saw: candidate && describeRange(candidate.walkers.sampler.tau) };
    },
  };
}

function hasFixedTau({ walkers }: Candidate): boolean {
  return !walkers.tauVaries;
}

/** It helps walkers to mix. It also frees those that stick in the narrow end of a bent thimble, which a lower τ widens. */
function rangeMayHelp(tried: readonly Candidate[]): boolean {
  const valid = tried.filter(isValid);
  return valid.length === 0 || (tried.every(hasFixedTau) && valid.every(({ pilot }) => trapsWalkers(pilot)));
}
