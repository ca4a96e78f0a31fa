import { workOf } from '../../sampler/work';
import { clamp } from '../../stats/descriptive';
import type { Proposal } from '../candidate';
import { describePilot, isTroubled, type Pilot, runPilot, trapsWalkers } from '../pilot-run';
import { PILOT, REFINEMENT, WALKERS } from '../policy';
import type { Stage } from '../stage';
import type { Placed } from './placement';

export interface Piloted extends Placed {
  pilot: Pilot;
}

/** Runs the finished sampler for a short while, to learn its cost. */
export const pilot: Stage<Placed & Pick<Proposal, 'pilotWork'>, Piloted> = {
  name: 'pilot run',
  async run(state, budget) {
    const { compiled, sampler } = state.walkers;
    const { trajectory, measurement } = workOf(compiled, sampler);
    const measureEvery = Math.min(sampler.measureEvery, Math.ceil((PILOT.finalThinning * measurement) / trajectory));
    const walkers = state.walkers.fork({ measureEvery });
    walkers.chains = walkers.chains.slice(0, WALKERS.forPilots);
    const { work, least, most } = PILOT.finalSamples;
    const samples = clamp(work / (measurement + measureEvery * trajectory), least, most);
    const run = (times: number): Promise<Pilot | undefined> =>
      budget.optional(() => runPilot(walkers, times * state.pilotWork, times * samples));
    let found = (await run(1)) ?? (await runPilot(walkers, 0, least));
    const { events, factor } = REFINEMENT.suspicion;
    if (trapsWalkers(found, events) && !isTroubled(found)) found = (await run(factor)) ?? found;
    walkers.set({ measureEvery: sampler.measureEvery });
    return { found: { walkers, pilot: found }, saw: describePilot(found) };
  },
};
