import type { Mixing } from '../../diagnose/mixing';
import { hasDynamicsByHand } from '../choices';
import { diverseChains } from '../diverse';
import { describeMixing, testMixing } from '../mixing-test';
import { MIXING } from '../policy';
import type { Stage } from '../stage';
import type { Task } from '../task';
import type { Placed } from './placement';

/** Gathers warm-up's evidence: whether the finished sampler carries walkers between the basins that they have found. */
export const mixing: Stage<Task & Placed, { mixing: Mixing }> = {
  name: 'mixing',
  async run(state, budget) {
    const { walkers, choices } = state;
    const patient = hasDynamicsByHand(choices) ? walkers.fork() : undefined;
    if (patient) patient.chains = diverseChains(state, walkers, MIXING.patient.walkers);
    const found = await testMixing(walkers, budget.forEvidence(), patient);
    return { found: { mixing: found }, saw: describeMixing(found) };
  },
};
