import type { LearntContour } from '../../contour/learnt';
import { canLearnUnder } from '../../contour/starts/learnt';
import { moveTo } from '../anneal';
import type { Budget } from '../budget';
import { landmarksOf } from '../chart';
import { contourChoice } from '../choices';
import { unflowedWalkers } from '../disperse';
import { firstProspect, richerProspect } from '../families';
import { type Fit, haveRunAway, learn } from '../learn';
import { costOf, describePilot, disagree } from '../pilot-run';
import { LEARNING, PILOT, SEARCH } from '../policy';
import { addHopsIfApart } from '../refine';
import { asFarAsIsSafe, isWalledIn } from '../safe-contour';
import type { Stage } from '../stage';
import type { Task } from '../task';
import { resolvePhase, runTrial, type Trial } from '../trial';
import type { Walkers } from '../walkers';
import type { Reweighted } from './plain-reweighting';
import type { Surveyed } from './survey';

export interface Learnt extends Pick<Task, 'start' | 'landmarks' | 'unflowedBasins' | 'keepsCatalogue'> {
  /** On the learnt contour, where there is one. */
  unflowed?: Trial;
  /** The trial that it has taken the place of, which stays in reserve. */
  unlearnt?: Trial;
}

type State = Task & Surveyed & Partial<Reweighted>;

/** Learns a start contour, and keeps it if it lowers the error per unit of work, or if it was asked for. */
export const learning: Stage<State, Learnt> = {
  name: 'learning',
  async run(state, budget) {
    const isWanted = contourChoice(state.choices) === 'learn';
    if (!(isWanted || mayPay(state)) || !canLearnUnder(state.problem)) return { found: {} };
    const unlearnt = state.onStart ?? (await unflowedWalkers(state, state.flow, state.scales));
    if (!isWalledIn(state, unlearnt)) return { found: {} };

    // While the phase is lost in noise, time that is left for samples is of no use.
    const isLost = !state.unflowed || costOf(state.unflowed) === Infinity;
    const own = isLost ? budget.forEvidence() : budget;
    const leastGain = isWanted ? -Infinity : isLost ? LEARNING.leastGain : LEARNING.leastGainOverPlain;
    const attempt = (): Promise<Trial | undefined> => learntTrial(state, unlearnt, leastGain, own);
    const trial = await (isWanted ? attempt() : own.optional(attempt));
    if (!trial || !(isWanted || isLost || SEARCH.worthwhile * costOf(trial) < costOf(state.unflowed as Trial))) {
      return { found: {}, saw: 'no contour repays its cost' };
    }
    if (state.unflowed && disagree(state.unflowed.pilot, trial.pilot))
      return { found: {}, saw: 'the contour gives another answer' };
    const { sampler, catalogue } = trial.walkers;
    const found = {
      start: sampler.contour,
      unflowed: trial,
      unlearnt: isWanted || isLost ? undefined : state.unflowed,
      landmarks: landmarksOf(trial.walkers),
      unflowedBasins: catalogue,
      keepsCatalogue: state.keepsCatalogue && !sampler.mixture,
    };
    return { found, saw: describePilot(trial.pilot) };
  },
};

function mayPay({ choices, problem, onStart, unflowed }: State): boolean {
  if (contourChoice(choices) === 'none' || !onStart || problem.size < LEARNING.fewestVariables) return false;
  if (!unflowed || costOf(unflowed) === Infinity) return true;
  const { estimates, segment } = unflowed.pilot;
  return (
    estimates.averagePhase < SEARCH.noSignProblem && segment.work / estimates.effectiveSamples > LEARNING.cheapSample
  );
}

async function learntTrial(
  task: Task,
  unlearnt: Walkers,
  leastGain: number,
  budget: Budget,
): Promise<Trial | undefined> {
  const fit = await bestFit(task, unlearnt, leastGain, budget);
  const safe = fit && (await asFarAsIsSafe(task, fit.contour, { near: fit.walkers, unlearnt }));
  if (!safe) return undefined;
  // Its basins are searched for afresh, with those of the real plane as leads.
  const searching = { ...task, landmarks: landmarksOf(unlearnt), unflowedBasins: undefined };
  const walkers = await moveTo(searching, { walkers: safe.walkers, rate: 0 }, 0);
  if (!walkers) return undefined;
  await addHopsIfApart(task, walkers);
  const trial = await runTrial(walkers, PILOT.trialWork, budget);
  await resolvePhase(trial, LEARNING.resolvingWork, budget);
  walkers.set({ contour: withHistory(trial, fit.rises, safe.share) });
  return trial;
}

/** Each family is compiled and fitted only if it is foreseen to gain: the first that is, by more than `leastGain`. */
async function bestFit(task: Task, unlearnt: Walkers, leastGain: number, budget: Budget): Promise<Fit | undefined> {
  const first = await firstProspect(task, unlearnt);
  const fit = first.gain > leastGain ? await learn(task, unlearnt, first.contour, budget) : undefined;
  if (fit && (fit.contour.family !== 'local' || haveRunAway(fit.walkers))) return fit;
  const walkers = fit?.walkers ?? unlearnt;
  const richer = await budget.optional(() => richerProspect(task, walkers, fit?.contour ?? first.contour));
  if (!richer || !(richer.gain > (fit ? LEARNING.leastGain : leastGain))) return fit;
  return learn(task, walkers, richer.contour, budget, fit?.rises);
}

/** The last phase is measured, and the rises give those before it, down to where no run could see them. */
function withHistory({ walkers, pilot }: Trial, rises: number[], share: number): LearntContour {
  const contour = walkers.sampler.contour as LearntContour;
  if (pilot.cost === Infinity || rises.length === 0) return contour;
  // The logarithm of the phase is about a parabola in θ, with its top where the fit ended.
  const top = rises[rises.length - 1];
  const last = top * (1 - (1 - share) ** 2);
  const history = [...rises, last].map((rise) => Math.min(0, Math.log(pilot.estimates.averagePhase) + rise - last));
  return { ...contour, history: history.map((value) => value / Math.LN10) };
}
