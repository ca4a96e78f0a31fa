import type { FlowName } from '../../contour/settings';
import { hasReals, isAngle } from '../../periods';
import { spread } from '../../stats/descriptive';
import { isUnconfined, landmarksOf } from '../chart';
import { disperse, unflowedWalkers } from '../disperse';
import { testMixing } from '../mixing-test';
import { hasEscaped } from '../origin';
import { costOf, describePilot, isTroubled, runPilot } from '../pilot-run';
import { FLOW, PILOT } from '../policy';
import { isFlowInReach } from '../reach';
import { addHopsIfApart, canGrowMixture, growMixture } from '../refine';
import type { Stage } from '../stage';
import type { Task } from '../task';
import { resolvePhase, runTrial, type Trial } from '../trial';
import type { Walkers } from '../walkers';
import { type Surveyed, untamedFlow } from './survey';

export interface Reweighted extends Pick<Task, 'landmarks' | 'unflowedBasins' | 'keepsCatalogue'> {
  /** The trial at τ = 0, which every flow has to beat. Absent where the walkers find no equilibrium there. */
  unflowed?: Trial;
  /** The walkers there, whether or not they mix. Absent where the integrand only oscillates. */
  onStart?: Walkers;
  flow: FlowName;
}

/** Tries the start contour with no flow at all. */
export const plainReweighting: Stage<Task & Surveyed, Reweighted> = {
  name: 'plain reweighting',
  async run(state, budget) {
    if (isUnconfined(state, await disperse(state, { flow: state.flow, flowSteps: 0 }, state.scales, false))) {
      return {
        found: { flow: mayUntame(state) ? untamedFlow(state, state.scales) : state.flow },
        saw: 'the integrand only oscillates',
      };
    }
    const walkers = await unflowedWalkers(state, state.flow, state.scales);
    await addHopsIfApart(state, walkers);
    let unflowed = await runTrial(walkers, PILOT.trialWork, budget);
    if (costOf(unflowed) < Infinity && canGrowMixture(state, walkers) && (await missesWeight(unflowed))) {
      await growMixture(state, walkers, budget);
      unflowed = await runTrial(walkers, PILOT.trialWork, budget);
    }
    // Where nothing confines them, walkers drift apart for ever, and their average phase is noise.
    const isErgodic =
      !isFlowInReach(state) ||
      (unflowed.mixes && !hasEscaped(state, walkers.points())) ||
      (costOf(unflowed) < Infinity && (await testMixing(walkers, budget)).walkers !== 'apart');
    const landmarks = landmarksOf(walkers);
    if (!isErgodic)
      return {
        found: { flow: confiningFlow(state, walkers), landmarks, onStart: walkers },
        saw: 'the walkers do not mix',
      };
    await resolvePhase(unflowed, state.problem.singular ? PILOT.determinantWork : PILOT.finalWork, budget);
    // A growth that found nothing leaves a lone component, which has nowhere to jump to.
    const hasCells = (walkers.sampler.mixture?.components.length ?? 0) > 1;
    const keepsCatalogue = rangesReachZero(state, unflowed) && !hasCells && state.choices.algorithm !== 'metropolis';
    return {
      found: { unflowed, onStart: walkers, flow: state.flow, unflowedBasins: walkers.catalogue, keepsCatalogue },
      saw: describePilot(unflowed.pilot),
    };
  },
};

/** Zeros of a determinant wall off basins too rare for the walkers to show, and only τ = 0 is free of those walls. */
export function rangesReachZero({ problem }: Pick<Task, 'problem'>, unflowed: Trial | undefined): boolean {
  return unflowed !== undefined && problem.singular;
}

/** Chains find the mouth of a neck seldom, and then stay long. So one that is trapped calls for a longer look. */
async function missesWeight({ walkers, pilot, mixes }: Trial): Promise<boolean> {
  if (!mixes || isTroubled(pilot)) return true;
  return pilot.segment.trapped > 0 && isTroubled(await runPilot(walkers.fork(), PILOT.finalWork, 0));
}

function mayUntame({ flow, choices, problem }: Task & Surveyed): boolean {
  return flow === 'tamed' && !choices.flow && !choices.lambda && hasReals(problem.periods);
}

/** Taming caps the rise of Re S, so it cannot confine variables that have drifted off at τ = 0, poles or not. */
function confiningFlow(state: Task & Surveyed, unflowed: Walkers): FlowName {
  const { scales, flow } = state;
  if (!mayUntame(state)) return flow;
  const points = unflowed.points();
  const widthOf = (i: number): number => spread(points.map((x) => x[i])) * Math.sqrt(scales.rate);
  const hasDrifted = (_: number, i: number): boolean =>
    !isAngle(state.problem.periods, i) && widthOf(i) > FLOW.unconfined;
  return points[0].some(hasDrifted) || hasEscaped(state, points) ? untamedFlow(state, scales) : flow;
}
