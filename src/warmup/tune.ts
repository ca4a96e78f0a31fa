import type { FlowName } from '../contour/settings';
import { knotsOf, type Range } from '../hmc/curve';
import type { Settings } from '../sampler/settings';
import { ascend, type Track } from './ascent';
import { type Candidate, fixedCandidate, rangeCandidate } from './candidates';
import type { Tuning } from './context';
import { handOver } from './hand-over';
import { BUDGET } from './pilot';
import { search } from './search';
import { type Survey, survey } from './survey';
import { chooseFlow, equilibrateUnflowed, tracksOf } from './tracks';
import type { Walkers } from './walkers';

/** Warm-up: chooses all that was not given, for the least error per unit of work, and freezes it. */
export async function tune(tuning: Tuning): Promise<Settings> {
  const { tau, flowSteps } = tuning.choices;
  const range: Range | undefined = flowSteps === 0 ? [0, 0] : typeof tau === 'number' ? [tau, tau] : tau;
  const scales = survey(tuning);
  const flow = range?.[1] === 0 ? 'plain' : chooseFlow(tuning, scales);
  return handOver(tuning, await (range ? tuneGiven(tuning, scales, flow, range) : search(tuning, scales, flow)));
}

async function tuneGiven(tuning: Tuning, scales: Survey, flow: FlowName, range: Range): Promise<Candidate> {
  const [low, high] = range;
  if (high === 0) return fixedCandidate(tuning, await equilibrateUnflowed(tuning, scales, flow), BUDGET.candidate);

  const { walkers: foot, rate } = (await tracksOf(tuning, scales, flow).next()).value as Track;
  const sources: Walkers[] = [];
  for (const tau of new Set([...knotsOf(range, 4).slice(0, -1), high])) {
    if (tau > 0) sources.push(await ascend(tuning, { walkers: sources.at(-1) ?? foot, rate }, tau));
  }
  return low === high
    ? fixedCandidate(tuning, sources[0], BUDGET.candidate)
    : rangeCandidate(tuning, range, sources, BUDGET.candidate);
}
