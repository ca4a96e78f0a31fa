import { knotsOf, type Range } from '../../hmc/curve';
import { logDeterminantOf } from '../../linear/factor';
import { leastBy, mean } from '../../stats/descriptive';
import { describeRange, type Proposal } from '../candidate';
import { costOf } from '../pilot-run';
import { PILOT, RANGE, rounded, SEARCH } from '../policy';
import { canGrowMixture } from '../refine';
import type { Stage } from '../stage';
import type { Task } from '../task';
import { bestTrial, gains, type Trial } from '../trial';
import type { Annealed } from './annealing';
import { rangesReachZero, type Reweighted } from './plain-reweighting';

export interface Shortlisted {
  /** To be tried in turn, until the walkers mix on one. It is empty if no flow beats the rival. */
  proposals: Proposal[];
  /** Plain reweighting, with the cost of its trial. */
  rival?: Proposal & { cost: number };
}

type State = Pick<Task, 'problem' | 'choices'> & Pick<Reweighted, 'unflowed'> & Annealed;

/** Turns the trials into the ranges of τ that are worth a sampler. */
export const shortlist: Stage<State, Shortlisted> = {
  name: 'shortlist',
  async run(state) {
    const { unflowed, trials, trialWork } = state;
    const pilotWork = Math.max(PILOT.finalWork, PILOT.finalFactor * trialWork);
    const rival = unflowed && { ...atTrial(unflowed), pilotWork, cost: costOf(unflowed) };
    const best = bestTrial([...(unflowed ? [unflowed] : []), ...trials.flat()]);
    const variant = trials.find((own) => own.includes(best));
    if (!variant || (rival && !(SEARCH.worthwhile * costOf(best) < rival.cost))) {
      return { found: { proposals: [], rival }, saw: 'no flow repays its cost' };
    }
    const proposals = rangesFor(state, variant).map((proposal) => ({ ...proposal, pilotWork }));
    return { found: { proposals, rival }, saw: describeRange(proposals[0].range) };
  },
};

function atTrial({ tau, walkers }: Trial): Omit<Proposal, 'pilotWork'> {
  return { range: [tau, tau], sources: [walkers] };
}

function rangesFor({ problem, choices, unflowed }: State, trials: Trial[]): Omit<Proposal, 'pilotWork'>[] {
  const best = bestTrial(trials);
  if (choices.algorithm === 'metropolis') {
    return [atTrial(trials.findLast(({ tau, mixes }) => mixes && tau <= best.tau) ?? trials[0])];
  }
  const fromZero = rangesReachZero({ problem }, unflowed);
  const ranges = trials.slice(trials.indexOf(best)).map(({ tau }): Range => [fromZero ? 0 : lowEnd(trials, tau), tau]);
  const [low, high] = leastBy(ranges, (range) => -efficiencyOver(trials, range));
  const sources = trials.filter(({ tau }) => tau <= high).map(({ walkers }) => walkers);
  const lows = [low, low / RANGE.deeper[0], unflowed ? 0 : low / RANGE.deeper[1]].map(rounded);
  const overRanges = [...new Set(lows)].map((end) => ({ range: [end, high] as Range, sources }));
  const jumping = withJumps(trials, best);
  if (jumping.length > 0) return [...jumping.map(atTrial), ...overRanges];
  // The quick test has no say here: its short trajectories take a long wave for a basin. The finished sampler is tested.
  if (isSlowToCross(problem.size, trials, [low, high])) return [atTrial(best), ...overRanges];
  // Where a range gets into trouble, a mixture may mend that at a fixed τ.
  return canGrowMixture({ problem }, best.walkers) && !fromZero
    ? overRanges.toSpliced(1, 0, atTrial(best))
    : overRanges;
}

/**
 * Where the basins are known, jumps join them, and τ need not leave its best value. A longer flow bends the lighter
 * thimbles into sheets that are hard to fill, and no pilot run shows that, so it must gain clearly on a shorter one.
 */
function withJumps(trials: Trial[], best: Trial): Trial[] {
  if (!best.walkers.sampler.mixture) return [];
  // Mixing only gets harder along a flow, so a quick test that fails just below one that passes has failed by chance.
  const jumping = trials
    .slice(0, trials.indexOf(best) + 1)
    .filter(({ mixes, walkers }, k) => (mixes || trials[k + 1]?.mixes) && walkers.sampler.mixture);
  const shortest = costOf(best) < Infinity ? jumping.find((trial) => !gains(trial, best)) : undefined;
  return jumping
    .filter(({ tau }) => tau <= (shortest ?? best).tau)
    .reverse()
    .slice(0, RANGE.fixedTimes);
}

function isSlowToCross(size: number, trials: Trial[], range: Range): boolean {
  if (size < RANGE.slowCrossing.fewestVariables) return false;
  const [low, high] = range.map((end) => {
    const { walkers } = leastBy(trials, ({ tau }) => Math.abs(tau - end));
    return logDeterminantOf(walkers.sampler.mass.matrix) / size;
  });
  return size * ((high - low) / 2) ** 2 > RANGE.slowCrossing.trajectories;
}

function lowEnd(trials: Trial[], high: number): number {
  const [shallow, deep] = [RANGE.depth.oneBasin, RANGE.depth.several].map(({ ofHigh, ofFirst }) =>
    rounded(Math.min(ofHigh * high, ofFirst * trials[0].tau)),
  );
  // Basins that are apart only below the deeper end give no reason to go down there.
  return trials.every(({ tau, mixes }) => mixes || tau > high || tau < deep) ? shallow : deep;
}

/** What a nominal second achieves. With τ flat and W̃ at its best, it is the mean of what each τ in the range does. */
function efficiencyOver(trials: Trial[], range: Range): number {
  const efficiencyAt = (tau: number): number => {
    const above = trials.findIndex((trial) => trial.tau >= tau);
    const [lower, upper] = [trials[Math.max(0, above - 1)], trials[above]];
    const share = upper === lower ? 1 : (tau - lower.tau) / (upper.tau - lower.tau);
    return (1 - share) / costOf(lower) + share / costOf(upper);
  };
  return mean(knotsOf(range, RANGE.efficiencyPoints).map((tau) => efficiencyAt(Math.min(tau, range[1]))));
}
