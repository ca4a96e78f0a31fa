import { THRESHOLDS } from '../../diagnose/thresholds';
import { FlowFailure } from '../anneal';
import type { Budget } from '../budget';
import { adapt, type Adapter, type Candidate, isValid } from '../candidate';
import { costOf, describePilot } from '../pilot-run';
import { LIFTING, SEARCH } from '../policy';
import { sourcesAcross } from '../sources';
import type { Stage } from '../stage';
import type { Task } from '../task';
import { bestTrial } from '../trial';
import type { Adapted } from './adaptation';
import type { Annealed } from './annealing';
import type { Shortlisted } from './shortlist';
import type { Surveyed } from './survey';

type State = Task & Surveyed & Annealed & Shortlisted;

/**
 * Where the rates grow with the amplitude, a flow squeezes the largest amplitudes into spots that chains seldom find,
 * and then cannot leave. A longer flow hides them altogether, and so looks better. If any trial has shown their heavy
 * tail, or none has shown a phase, this tries the lifting flow instead.
 */
export function lifting(adapter: Adapter): Stage<State, Partial<Shortlisted> & Adapted> {
  return {
    name: 'lifting',
    async run(state, budget) {
      if (!isCalledFor(state)) return { found: {} };
      const own = budget.forEvidence();
      const candidate = await own.optional(() => liftedCandidate(adapter, state, own));
      const costToBeat = SEARCH.troubled * costOf(bestTrial(state.trials.flat()));
      return candidate && isValid(candidate) && costOf(candidate) < costToBeat
        ? {
            found: { candidate, proposals: [] },
            saw: `the lifting flow is kept: ${describePilot(candidate.pilot)}`,
          }
        : { found: {}, saw: 'the lifting flow is no better' };
    },
  };
}

function isCalledFor({ flow, choices, problem: { size }, trials, proposals }: State): boolean {
  const isFree = flow === 'preconditioned' && !choices.flow && !choices.flowSteps && choices.algorithm !== 'metropolis';
  if (!isFree || proposals.length === 0 || size < LIFTING.variables.fewest || size > LIFTING.variables.most)
    return false;
  const all = trials.flat();
  return all.some(({ pilot }) => pilot.tails.weights > THRESHOLDS.paretoIndex) || costOf(bestTrial(all)) === Infinity;
}

async function liftedCandidate(adapter: Adapter, state: State, budget: Budget): Promise<Candidate | undefined> {
  const { range, pilotWork } = LIFTING;
  try {
    const sources = await sourcesAcross({ ...state, flow: 'lifting' }, range, budget);
    return await adapt(adapter, state, { range, sources, pilotWork }, budget);
  } catch (error) {
    if (error instanceof FlowFailure) return undefined;
    throw error;
  }
}
