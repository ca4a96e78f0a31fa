import { adapt, type Adapter, type Candidate, isSound, isValid, mend } from '../candidate';
import { costOf, disagree } from '../pilot-run';
import { SEARCH } from '../policy';
import type { Stage } from '../stage';
import type { Task } from '../task';
import type { Adapted } from './adaptation';
import type { Shortlisted } from './shortlist';

export interface Compared {
  winner: Candidate;
}

/** Keeps the flow only if its walkers mix, and it is both cheaper than plain reweighting and in agreement with it. */
export function comparison(adapter: Adapter): Stage<Task & Shortlisted & Adapted, Compared> {
  return {
    name: 'comparison',
    async run(state, budget) {
      const { candidate, rival } = state;
      if (!rival) return { found: { winner: candidate as Candidate } };
      const flowed = candidate && isValid(candidate) ? candidate : undefined;
      if (flowed && isSound(flowed) && costOf(flowed) < rival.cost / SEARCH.clearWin) {
        return { found: { winner: flowed }, saw: 'the flow wins by far' };
      }
      const plain = await mend(adapter, state, await adapt(adapter, state, rival, budget), budget);
      return flowed && beats(flowed, plain)
        ? { found: { winner: flowed }, saw: 'the flow wins' }
        : { found: { winner: plain }, saw: 'plain reweighting wins' };
    },
  };
}

function beats(flowed: Candidate, plain: Candidate): boolean {
  if (disagree(flowed.pilot, plain.pilot)) return false;
  // A troubled pilot run understates its own cost.
  const margin = isSound(plain) && !isSound(flowed) ? SEARCH.troubled : SEARCH.worthwhile;
  return margin * costOf(flowed) < costOf(plain);
}
