import { type Crossing, describeCrossing } from '../../diagnose/singularities';
import { crossingsOf } from '../crossings';
import type { Stage } from '../stage';
import type { Task } from '../task';
import type { Placed } from './placement';

/** Gathers evidence that the finished contour gives the same integral as the real plane. */
export const singularities: Stage<Task & Placed, { crossings: Crossing[] }> = {
  name: 'singularities',
  async run(state) {
    const crossings = crossingsOf(state, state.walkers);
    return { found: { crossings }, saw: crossings[0] && `the contour meets ${describeCrossing(crossings[0])}` };
  },
};
