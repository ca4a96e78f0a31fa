import { workOf } from '../sampler/work';
import { cutsContour, MOST_STEPS, nextTau, stepsFor, stepUp, type Track } from './ascent';
import type { Tuning } from './context';
import { walkersMix } from './mixing';
import { best, clamp } from './numbers';
import { costOf, disagree, type Pilot, runPilot } from './pilot';
import type { Walkers } from './walkers';

const MOST_RUNGS = 18;
/** The ladder ends at an average phase above this, or at a leapfrog step below this. */
const SOLVED = 0.97;
const STALLED = 0.01;
/** In units of 1/rate. Before this the flow has hardly acted, and is not judged. */
const TOO_EARLY = 0.3;
/** Beyond this, it goes on only while the walkers mix: frozen ones make any pilot look good. */
const LATE = 2.2;

/** Walkers in equilibrium at one fixed τ, and how well it serves. */
export interface Rung {
  walkers: Walkers;
  tau: number;
  mixes: boolean;
  pilot: Pilot;
}

function gains(lower: Rung, upper: Rung): boolean {
  return costOf(upper) < 0.8 * costOf(lower);
}

export async function assess(tuning: Tuning, walkers: Walkers, budget: number): Promise<Rung> {
  const { trajectory, measurement } = workOf(walkers.compiled, walkers.sampler);
  walkers.set({ measureEvery: clamp(Math.round(Math.sqrt(measurement / trajectory)), 1, 12) });
  const mixes = await walkersMix(tuning, walkers);
  const leastSamples = clamp(0.3 / measurement, 128, 3000);
  let pilot = await runPilot(walkers, budget, leastSamples);
  // A phase that just shows gives a very noisy cost, which a longer pilot mends.
  const { averagePhase, averagePhaseError } = pilot.estimates;
  const isFaint = averagePhase > 2.5 * averagePhaseError && averagePhase < 8 * averagePhaseError;
  if (isFaint && pilot.stretch.work < 4 * budget && !tuning.isHurried()) pilot = await runPilot(walkers, 6 * budget, 0);
  return { walkers, tau: walkers.sampler.tau[0], mixes, pilot };
}

/**
 * Raises τ rung by rung, as in annealing, until the error per unit of work has clearly passed its minimum.
 * `rival` is the best pilot found by other means: a flow that is far behind it, and not gaining, is given up early.
 */
export async function climb(tuning: Tuning, { walkers, rate }: Track, budget: number, rival?: Pilot): Promise<Rung[]> {
  const rungs = [await assess(tuning, walkers, budget)];
  const tryRung = async (tau: number, steps: number): Promise<Rung | undefined> => {
    const moved = await stepUp(tuning, rungs[rungs.length - 1].walkers, tau, rate, steps);
    return moved && assess(tuning, moved, budget);
  };

  while (rungs.length < MOST_RUNGS && !tuning.isHurried()) {
    const last = rungs[rungs.length - 1];
    const leader = best(rungs, costOf);
    const tau = nextTau(last.tau, rate);
    let rung = await tryRung(tau, await stepsFor(tuning, last.walkers, tau));
    if (!rung) break;

    // A rung that disappoints may only be short of flow steps.
    const { flowSteps } = rung.walkers.sampler;
    const disappoints =
      last === leader && costOf(last) < Infinity && !gains(last, rung) && costOf(last) < 2 * (rival?.cost ?? Infinity);
    const mayRefine = tuning.choices.flowSteps === undefined && 2 * flowSteps <= MOST_STEPS && !tuning.isHurried();
    if (mayRefine && (disappoints || cutsContour(rung.pilot.stretch))) {
      const finer = await tryRung(tau, 2 * flowSteps);
      if (finer && (costOf(finer) < costOf(rung) || cutsContour(rung.pilot.stretch))) rung = finer;
    }
    const witness = rungs.findLast((lower) => lower.mixes && costOf(lower) < Infinity)?.pilot ?? rival;
    if (cutsContour(rung.pilot.stretch) || (rung.mixes && witness && disagree(witness, rung.pilot))) break;
    rungs.push(rung);

    if (rung.pilot.estimates.averagePhase > SOLVED || rung.walkers.sampler.stepSize < STALLED) break;
    const target = Math.min(costOf(leader), rival?.cost ?? Infinity);
    const isBehind = costOf(rung) > (last === leader ? 2 : 1.1) * target;
    if (isBehind && !gains(last, rung) && tau * rate > TOO_EARLY) break;
    if (!rung.mixes && tau * rate > LATE) break;
  }
  return rungs;
}
