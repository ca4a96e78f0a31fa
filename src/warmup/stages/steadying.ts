import { clamp } from '../../stats/descriptive';
import { hasDynamicsByHand } from '../choices';
import { rounded, STEADYING } from '../policy';
import type { Stage } from '../stage';
import type { Task } from '../task';
import type { Segment, Walkers } from '../walkers';
import type { Compared } from './comparison';

/**
 * A trajectory that diverges has met a place that its step cannot enter, such as the far end of a thimble. What lies
 * there limits the precision of a run, and a cheap sampler soon gets that far. So its step is shortened, if that makes
 * divergences much rarer. Next to a zero of the weight it does not, and there is nothing to enter.
 */
export const steadying: Stage<Task & Compared, Compared> = {
  name: 'steadying',
  async run({ winner, choices }, budget) {
    const { work, failures, leastPower, stretch, events } = STEADYING;
    const { segment, estimates } = winner.pilot;
    const [before, rate] = [winner.walkers.sampler.leapfrogSteps, failureRate(segment)];
    const allowed = failures / Math.sqrt((estimates.effectiveSamples * work) / segment.work);
    if (!(rate > allowed) || hasDynamicsByHand(choices)) return { found: { winner } };

    const tried = Math.ceil(stretch.tried * before);
    const trying = withSteps(winner.walkers, tried);
    const trial = await budget.optional(() => trying.advance(Math.ceil(events / rate / trying.count)));
    // The rate falls as this power of the step. A trial that saw no failure counts as if it had seen one.
    const power = trial && Math.log(rate / (failureRate(trial) || 1 / trial.trajectories)) / Math.log(tried / before);
    if (!power || power < leastPower) return { found: { winner } };
    const needed = Math.ceil(before * clamp((rate / allowed) ** (1 / power), 1, stretch.most));
    const walkers = withSteps(winner.walkers, needed);
    return {
      found: { winner: { ...winner, walkers } },
      saw: `N_s = ${needed}, Δs = ${rounded(walkers.sampler.stepSize)}`,
    };
  },
};

function failureRate({ rejections, trajectories }: Segment): number {
  return (rejections.divergence + rejections.nonFinite) / trajectories;
}

/** The trajectory keeps its length. */
function withSteps(walkers: Walkers, leapfrogSteps: number): Walkers {
  const { sampler } = walkers;
  return walkers.fork({ leapfrogSteps, stepSize: (sampler.stepSize * sampler.leapfrogSteps) / leapfrogSteps });
}
