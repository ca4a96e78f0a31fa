import { LIMITS } from '../../limits';
import { scaleFactor } from '../../linear/factor';
import { workOf } from '../work';
import type { Tuning } from './context';
import { equilibrate } from './equilibrate';
import { best, clamp, rounded } from './numbers';
import { disagree, type Pilot, runPilot } from './pilot';
import { walkersMix } from './mixing';
import { localRate } from './survey';
import type { Stretch, Walkers } from './walkers';

/** In units of 1/rate: where the ladder starts, and the longest Euler step. */
export const FIRST_RUNG = 0.12;
const LONGEST_STEP = 0.5;
/** ε × the local rate. The Euler step is unstable beyond 2. */
const STABLE_STEP = 1.4;
const MOST_RUNGS = 18;
/** Tuning takes no more flow steps than this, unless τ is given and needs them. */
const MOST_STEPS = 96;
/** The share of trajectories that may end where Re S fell along the flow. */
const FALL_RATE = 2e-4;

/** A flow, with the rate of its fastest mode: 1/rate is its unit of time. */
export interface Track {
  walkers: Walkers;
  rate: number;
}

/** Walkers in equilibrium at one fixed τ, and how well it serves. */
export interface Rung {
  walkers: Walkers;
  tau: number;
  mixes: boolean;
  pilot: Pilot;
}

/** Geometric at first, and then in steps that the walkers can follow. */
export function nextTau(tau: number, rate: number): number {
  const time = tau * rate;
  return rounded(Math.min(1.7 * time, Math.max(time + 0.4, 1.25 * time)) / rate);
}

export function cutsContour({ rejections, trajectories }: Stretch): boolean {
  return rejections.actionFell > Math.max(1, FALL_RATE * trajectories);
}

/** A copy of the walkers, brought to equilibrium at another τ. Nothing, if the flow fails there for all of them. */
export async function moveTo(tuning: Tuning, from: Walkers, tau: number, rate: number, leastSteps = 1): Promise<Walkers | undefined> {
  const needed = clamp(Math.max(leastSteps, Math.ceil((tau * rate) / LONGEST_STEP)), 1, LIMITS.flowSteps);
  const walkers = from.fork({ tau: [tau, tau], flowSteps: tau === 0 ? 0 : (tuning.choices.flowSteps ?? needed) });
  tuning.report(`${walkers.sampler.flow} flow, τ = ${tau}`);
  walkers.setTau(() => tau);
  // The flow narrows the distribution at about its rate, so the mass is raised in step.
  const { matrix, centre } = walkers.sampler.mass;
  const stretch = Math.exp(clamp(rate * (tau - from.sampler.tau[0]), -1, 1));
  walkers.setMass({ matrix: scaleFactor(matrix, stretch), centre });
  return (await equilibrate(tuning, walkers)) ? walkers : undefined;
}

/** As `moveTo`, with as many more flow steps as it takes for the flow to hold wherever the walkers go. */
export async function stepUp(tuning: Tuning, from: Walkers, tau: number, rate: number, leastSteps: number): Promise<Walkers | undefined> {
  for (let steps = leastSteps; ; ) {
    const walkers = await moveTo(tuning, from, tau, rate, steps);
    if (tuning.choices.flowSteps !== undefined || tau === 0) return walkers;
    if (walkers && !cutsContour(await walkers.advance(12))) return walkers;
    steps = Math.ceil(1.5 * Math.max(steps, Math.ceil((tau * rate) / LONGEST_STEP)));
    if (steps > MOST_STEPS || tuning.isHurried()) return walkers;
  }
}

/**
 * The flow steps for going on to `tau`. ε does not grow much, and the Euler step stays stable at every walker: a basin
 * in which it is not would shrink to a spike that no chain finds, and its share of the integral would be lost unseen.
 */
export async function stepsFor({ derivatives }: Tuning, walkers: Walkers, tau: number): Promise<number> {
  const { flow, flowSteps, tau: range, preconditioner } = walkers.sampler;
  const inProportion = flowSteps <= 1 ? 1 : Math.max(flowSteps, Math.round((0.9 * flowSteps * tau) / range[1]));
  // The tamed flow slows down by itself wherever the action is steep.
  if (flow === 'tamed') return inProportion;
  const rates = (await walkers.flowed()).map((z) => localRate(derivatives, z, preconditioner));
  const stable = Math.ceil((tau * Math.max(0, ...rates)) / STABLE_STEP);
  return Math.max(inProportion, Math.min(stable, MOST_STEPS));
}

export async function assess(tuning: Tuning, walkers: Walkers, budget: number): Promise<Rung> {
  const { trajectory, measurement } = workOf(walkers.compiled, walkers.sampler);
  walkers.set({ measureEvery: clamp(Math.round(Math.sqrt(measurement / trajectory)), 1, 12) });
  const mixes = await walkersMix(tuning, walkers);
  const leastSamples = clamp(0.3 / measurement, 128, 3000);
  const pilot = await runPilot(walkers, budget, leastSamples);
  if (process.env.THIMBLE_DEBUG) { const s = walkers.sampler, e = pilot.estimates; console.error((performance.now()/1000).toFixed(1), s.flow, s.lambda ?? '', 'tau', s.tau[0], 'K', s.flowSteps, 'h', s.stepSize.toFixed(2), 'mix', mixes, 'phase', e.averagePhase.toFixed(3), 'n', e.samples, 'neff', e.effectiveSamples.toFixed(0), 'cost', pilot.cost.toExponential(1), JSON.stringify(Object.values(pilot.stretch.rejections))); } // DEBUG
  return { walkers, tau: walkers.sampler.tau[0], mixes, pilot };
}

/**
 * Raises τ rung by rung, as in annealing, until the error per unit of work has clearly passed its minimum.
 * `rival` is the best pilot found by other means: a flow that is far behind it, and not gaining, is given up early.
 */
export async function climb(tuning: Tuning, { walkers, rate }: Track, budget: number, rival?: Pilot): Promise<Rung[]> {
  const rungs = [await assess(tuning, walkers, budget)];
  const costOf = ({ pilot }: Rung): number => pilot.cost;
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
    const disappoints = last === leader && costOf(rung) > 0.8 * costOf(last) && costOf(last) < 2 * (rival?.cost ?? Infinity);
    const mayRefine = tuning.choices.flowSteps === undefined && 2 * flowSteps <= MOST_STEPS && !tuning.isHurried();
    if (mayRefine && (disappoints || cutsContour(rung.pilot.stretch))) {
      const finer = await tryRung(tau, 2 * flowSteps);
      if (finer && (costOf(finer) < costOf(rung) || cutsContour(rung.pilot.stretch))) rung = finer;
    }
    const witness = rungs.findLast((lower) => lower.mixes && costOf(lower) < Infinity)?.pilot ?? rival;
    if (cutsContour(rung.pilot.stretch) || (rung.mixes && witness && disagree(witness, rung.pilot))) break;
    rungs.push(rung);

    const target = Math.min(costOf(leader), rival?.cost ?? Infinity);
    const isGaining = costOf(rung) < 0.8 * costOf(last);
    if (rung.pilot.estimates.averagePhase > 0.97) break;
    if (target < Infinity && !isGaining && (costOf(rung) > 2 * target || costOf(rung) > 1.1 * target && last !== leader) && tau * rate > 0.3) break;
    if (rung.walkers.sampler.stepSize < 0.01) break;
  }
  return rungs;
}
