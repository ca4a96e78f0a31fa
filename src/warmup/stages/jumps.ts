import { countingBasins } from '../../basins/catalogue';
import type { Adapting } from '../candidate';
import { chart } from '../chart';
import { addHopsIfApart, calibrate, growMixture } from '../refine';
import type { Stage } from '../stage';
import type { Task } from '../task';
import { equilibrate } from '../thermalise';
import type { Walkers } from '../walkers';
import type { Placed } from './placement';

/** Finishes the moves that trajectories cannot make: jumps along a mixture, or hops. */
export const jumps: Stage<Task & Placed & Pick<Adapting, 'growsMixture'>, Placed> = {
  name: 'jumps',
  async run(state, budget) {
    const walkers = (await withLandmarks(state)) ?? state.walkers.fork();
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

/** For plain reweighting: new walkers, if the search along a flow has since found a basin that counts here too. */
async function withLandmarks(state: Task & Placed): Promise<Walkers | undefined> {
  const countOf = ({ catalogue }: Walkers): number => Math.max(1, catalogue ? countingBasins(catalogue).length : 0);
  if (state.walkers.sampler.tau[1] > 0 || (state.landmarks?.length ?? 0) <= countOf(state.walkers)) return undefined;
  const walkers = state.walkers.fork();
  chart({ ...state, keepsCatalogue: undefined }, walkers);
  const isRicher = countOf(walkers) > countOf(state.walkers);
  return isRicher && (await equilibrate(state, walkers)) === 'stationary' ? walkers : undefined;
}
