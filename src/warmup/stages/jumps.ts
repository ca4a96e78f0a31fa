import { countingBasins } from '../../basins/catalogue';
import { chart } from '../chart';
import { isTroubled, runPilot } from '../pilot-run';
import { walkersMix } from '../mixing-test';
import { MIXING, PILOT, REFINEMENT } from '../policy';
import { addHopsIfApart, calibrate, canGrowMixture, growMixture } from '../refine';
import type { Stage } from '../stage';
import type { Task } from '../task';
import { equilibrate } from '../thermalise';
import type { Walkers } from '../walkers';
import type { Placed } from './placement';

/** Finishes the moves that trajectories cannot make: jumps along a mixture, or hops. */
export const jumps: Stage<Task & Placed, Placed> = {
  name: 'jumps',
  async run(state, budget) {
    const walkers = (await withLandmarks(state)) ?? state.walkers.fork();
    await calibrate(state, walkers);
    if (canGrowMixture(state, walkers)) {
      await budget.optional(async () => {
        const probe = await runPilot(walkers.fork({ measureEvery: 1 }), PILOT.finalWork, REFINEMENT.samples.probe);
        const jumpsFail = walkers.sampler.mixture && !(await walkersMix(walkers.fork(), MIXING.shortest));
        if (jumpsFail || isTroubled(probe)) await growMixture(state, walkers, budget);
      });
    }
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

/** New walkers, if a search on another contour has found a basin that counts here too, and was missed. */
async function withLandmarks(state: Task & Placed): Promise<Walkers | undefined> {
  const countOf = ({ catalogue }: Walkers): number => (catalogue ? countingBasins(catalogue).length : 0);
  if (state.walkers.tauVaries || !state.walkers.catalogue || !state.landmarks?.length) return undefined;
  const walkers = state.walkers.fork();
  chart(state, walkers);
  const isRicher = countOf(walkers) > Math.max(1, countOf(state.walkers));
  return isRicher && (await equilibrate(state, walkers)) === 'stationary' ? walkers : undefined;
}
