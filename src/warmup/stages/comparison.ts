import { adapt, type Adapter, type Candidate, isSound, isValid, mend, type Proposal } from '../candidate';
import { costOf, disagree } from '../pilot-run';
import { PILOT, SEARCH } from '../policy';
import type { Stage } from '../stage';
import type { Task } from '../task';
import type { Adapted } from './adaptation';
import type { Learnt } from './learning';
import type { Shortlisted } from './shortlist';

export interface Compared {
  winner: Candidate;
}

type State = Task & Shortlisted & Adapted & Pick<Learnt, 'unlearnt'>;

/**
 * Keeps the flow only if its walkers mix, and it is both cheaper than the start contour alone and in agreement with it.
 * A learnt contour that has got into trouble must likewise beat the one that it replaced.
 */
export function comparison(adapter: Adapter): Stage<State, Compared> {
  return {
    name: 'comparison',
    async run(state, budget) {
      const adapted = async (proposal: Proposal): Promise<Candidate> =>
        mend(adapter, state, await adapt(adapter, state, proposal, budget), budget);
      const { winner, saw } = await withOrWithoutFlow(state, adapted);
      if (!state.unlearnt || isSound(winner)) return { found: { winner }, saw };
      const plain = await adapted({ range: [0, 0], sources: [state.unlearnt.walkers], pilotWork: PILOT.finalWork });
      const staysLearnt = !isValid(plain) || (isValid(winner) && beats(winner, plain));
      return staysLearnt
        ? { found: { winner }, saw }
        : { found: { winner: plain }, saw: 'the learnt contour is given up' };
    },
  };
}

async function withOrWithoutFlow(
  { candidate, rival, start }: State,
  adapted: (proposal: Proposal) => Promise<Candidate>,
): Promise<Compared & { saw?: string }> {
  if (!rival) return { winner: candidate as Candidate };
  const flowed = candidate && isValid(candidate) ? candidate : undefined;
  if (flowed && isSound(flowed) && costOf(flowed) < rival.cost / SEARCH.clearWin) {
    return { winner: flowed, saw: 'the flow wins by far' };
  }
  const plain = await adapted(rival);
  return flowed && beats(flowed, plain)
    ? { winner: flowed, saw: 'the flow wins' }
    : { winner: plain, saw: start ? 'the learnt contour wins' : 'plain reweighting wins' };
}

function beats(flowed: Candidate, plain: Candidate): boolean {
  if (disagree(flowed.pilot, plain.pilot)) return false;
  // A troubled pilot run understates its own cost.
  const margin = isSound(plain) && !isSound(flowed) ? SEARCH.troubled : SEARCH.worthwhile;
  return margin * costOf(flowed) < costOf(plain);
}
