import type { Mixing } from '../../diagnose/mixing';
import { describeMixing, testMixing } from '../mixing-test';
import type { Stage } from '../stage';
import type { Placed } from './placement';

/** Gathers warm-up's evidence: whether the finished sampler carries walkers between the basins that they have found. */
export const mixing: Stage<Placed, { mixing: Mixing }> = {
  name: 'mixing',
  async run(state, budget) {
    const found = await testMixing(state.walkers, budget);
    return { found: { mixing: found }, saw: describeMixing(found) };
  },
};
