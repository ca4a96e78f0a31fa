import { RunError } from '../errors';
import { LIMITS } from '../limits';
import { scaleFactor } from '../linear/factor';
import type { Tuning } from './context';
import { equilibrate } from './equilibrate';
import { walkersMix } from './mixing';
import { clamp, rounded } from './numbers';
import { localRate } from './survey';
import type { Stretch, Walkers } from './walkers';

/** In units of 1/rate: where the ladder starts, and the longest Euler step. */
export const FIRST_RUNG = 0.12;
const LONGEST_STEP = 0.5;
/** ε × the local rate. The Euler step is unstable beyond 2. */
const STABLE_STEP = 1.4;
/** Tuning takes no more flow steps than this, unless τ is given and needs them. */
export const MOST_STEPS = 96;
/** The share of trajectories that may end where Re S fell along the flow. */
const FALL_RATE = 2e-4;

/** A flow, with the rate of its fastest mode: 1/rate is its unit of time. */
export interface Track {
  walkers: Walkers;
  rate: number;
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
export async function moveTo(
  tuning: Tuning,
  from: Walkers,
  tau: number,
  rate: number,
  leastSteps = 1,
): Promise<Walkers | undefined> {
  const needed = clamp(Math.max(leastSteps, Math.ceil((tau * rate) / LONGEST_STEP)), 1, LIMITS.flowSteps);
  const walkers = from.fork({ tau: [tau, tau], flowSteps: tau === 0 ? 0 : (tuning.choices.flowSteps ?? needed) });
  tuning.report(`${walkers.sampler.flow} flow, τ = ${tau}`);
  walkers.setTau(() => tau);
  // The flow narrows the distribution at about its rate, so the mass is raised in step.
  const { matrix, centre } = walkers.sampler.mass;
  const stretch = Math.exp(clamp(rate * (tau - from.sampler.tau[0]), -1, 1));
  walkers.setMass({ matrix: scaleFactor(matrix, stretch), centre });
  const state = await equilibrate(tuning, walkers);
  // From a rung that held, walkers run away only through a hole that the Euler steps have torn.
  if (state === 'runaway' && from.sampler.tau[0] === 0) {
    throw new RunError(
      'Re S keeps falling as the chains move out, so the integral does not exist: check the sign of the action',
    );
  }
  return state === 'level' || (state === 'adrift' && tau === 0) ? walkers : undefined;
}

/** As `moveTo`, with as many more flow steps as it takes for the flow to hold wherever the walkers go. */
export async function stepUp(
  tuning: Tuning,
  from: Walkers,
  tau: number,
  rate: number,
  leastSteps: number,
): Promise<Walkers | undefined> {
  for (let steps = leastSteps; ;) {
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
export async function stepsFor(tuning: Tuning, walkers: Walkers, tau: number): Promise<number> {
  const { flowSteps, tau: range } = walkers.sampler;
  const inProportion = flowSteps <= 1 ? 1 : Math.max(flowSteps, Math.round((0.9 * flowSteps * tau) / range[1]));
  return Math.max(inProportion, Math.min(await stableSteps(tuning, walkers, tau), MOST_STEPS));
}

async function stableSteps({ derivatives }: Tuning, walkers: Walkers, tau: number): Promise<number> {
  const { flow, preconditioner } = walkers.sampler;
  // The tamed flow slows down by itself wherever the action is steep.
  if (flow === 'tamed') return 1;
  const rates = (await walkers.flowed()).map((z) => localRate(derivatives, z, preconditioner));
  return Math.ceil((tau * Math.max(0, ...rates)) / STABLE_STEP);
}

/** Raises walkers to `tau` with no measurements on the way. */
export async function ascend(tuning: Tuning, { walkers, rate }: Track, tau: number): Promise<Walkers> {
  let current = walkers;
  while (current.sampler.tau[0] !== tau) {
    const from = current.sampler.tau[0];
    const next = Math.min(tau, nextTau(from, rate) * (tuning.isHurried() ? 2 : 1));
    const moved = await stepUp(tuning, current, next, rate, await stepsFor(tuning, current, next));
    if (!moved) {
      throw new RunError(
        `the flow overflows or overshoots everywhere from τ = ${next} on: lower --tau, or raise --flow-steps`,
      );
    }
    // Too few steps can wipe out a basin on the way, and the walkers that are left then mix all too well.
    const isUnstable = !moved.mayHaveLostBasin && moved.sampler.flowSteps < (await stableSteps(tuning, current, next));
    if (isUnstable && !(await walkersMix(tuning, current.fork()))) moved.mayHaveLostBasin = true;
    current = moved;
  }
  return current;
}
