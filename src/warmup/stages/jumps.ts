import { countingBasins } from '../../basins/catalogue';
import type { Adapting } from '../candidate';
import { chart } from '../chart';
import { CHART } from '../policy';
import { addHopsIfApart, calibrate, growMixture } from '../refine';
import type { Stage } from '../stage';
import type { Task } from '../task';
import { equilibrate } from '../thermalise';
import type { Walkers } from '../walkers';
import type { Placed } from './placement';

type State = Task & Placed & Pick<Adapting, 'growsMixture'>;

/** Finishes the moves that trajectories cannot make: jumps along a mixture, or hops. */
export const jumps: Stage<State, Placed> = {
  name: 'jumps',
  async run(state, budget) {
    const walkers = (await afterLastSearch(state)) ?? state.walkers.fork();
    await (state.growsMixture ? growMixture(state, walkers, budget) : calibrate(state, walkers));
    await addHopsIfApart(state, walkers);
    const { mixture, hops } = walkers.sampler;
    const saw = mixture
      ? `among ${mixture.components.length} components`
      : hops
        ? `${hops} hops after each trajectory`
        : undefined;
    return { found: { walkers }, saw };
  },
};

/**
 * A basin may first appear late along a flow, where the scouts are few, or have been found only on another contour. So
 * a fixed τ is searched once more. This gives new walkers, if that finds one that counts.
 */
async function afterLastSearch(state: State): Promise<Walkers | undefined> {
  const countOf = ({ catalogue }: Walkers): number => Math.max(1, catalogue ? countingBasins(catalogue).length : 0);
  const hasLeads = state.walkers.sampler.tau[1] > 0 || (state.landmarks?.length ?? 0) > countOf(state.walkers);
  if (state.walkers.tauVaries || state.growsMixture || !hasLeads) return undefined;
  const walkers = state.walkers.fork();
  chart({ ...state, keepsCatalogue: false }, walkers, CHART.work.last);
  const isRicher = countOf(walkers) > countOf(state.walkers);
  return isRicher && (await equilibrate(state, walkers)) === 'stationary' ? walkers : undefined;
}
