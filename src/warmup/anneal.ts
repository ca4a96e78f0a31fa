// Carrying walkers from one flow time to a higher one.
import { RunError } from '../errors';
import { LIMITS } from '../limits';
import { scaleFactor } from '../linear/factor';
import { realPart } from '../periods';
import { clamp, leastBy, norm } from '../stats/descriptive';
import type { Budget } from './budget';
import { chart, losesBasin } from './chart';
import { crossingsAhead, mayYieldToSteps } from './crossings';
import { accurateSteps, meetsCut, stableSteps, stepsFor } from './flow-steps';
import { walkersMix } from './mixing-test';
import { areBasinsOpen } from './open-basins';
import { ANNEALING, EULER, rounded } from './policy';
import { onlyOscillates } from './runaway';
import { reusesRange, type Task } from './task';
import { equilibrate } from './thermalise';
import type { Walkers } from './walkers';

/** Walkers at a fixed τ, with the rate of their flow's fastest mode: 1/rate is its unit of time. */
export interface Flowing {
  walkers: Walkers;
  rate: number;
}

/** The flow holds at no walker. */
export class FlowFailure extends RunError {}

export function nextTau(tau: number, rate: number): number {
  const { early, step, late } = ANNEALING.growth;
  const time = tau * rate;
  return rounded(Math.min(early * time, Math.max(time + step, late * time)) / rate);
}

/** A copy of the walkers, brought to equilibrium at another τ. Nothing, if the flow fails there for all of them. */
export async function moveTo(task: Task, from: Flowing, tau: number, leastSteps = 1): Promise<Walkers | undefined> {
  const needed = clamp(Math.max(leastSteps, accurateSteps(tau, from.rate)), 1, LIMITS.flowSteps);
  const walkers = from.walkers.fork({ tau: [tau, tau], flowSteps: tau === 0 ? 0 : (task.choices.flowSteps ?? needed) });
  task.report(`${walkers.sampler.flow} flow, τ = ${tau}`);
  walkers.setTau(() => tau);
  // The flow narrows the distribution at about its rate, so the mass is raised in step.
  const { matrix, centre } = walkers.sampler.mass;
  const [before] = from.walkers.sampler.tau;
  const stretch = clamp(from.rate * (tau - before), -ANNEALING.largestStretch, ANNEALING.largestStretch);
  walkers.setMass({ matrix: scaleFactor(matrix, Math.exp(stretch)), centre });
  chart(task, walkers);
  if (await areBasinsOpen(task, walkers)) walkers.set({ mixture: undefined });
  const equilibrium = await equilibrate(task, walkers);
  if (equilibrium === 'unbounded' && tau === 0) {
    if (task.start) throw new FlowFailure('Re S keeps falling on the learnt contour: run with --contour none');
    const { periods } = task.problem;
    const furthest = leastBy(walkers.points(), (x) => -norm(realPart(x, periods)));
    if (onlyOscillates(task.action, periods, furthest)) return walkers;
    throw new RunError(
      'Re S keeps falling as the chains move out, so the integral does not exist: check the sign of the action',
    );
  }
  // A flow may be to blame, so only the start contour can show that the integral does not exist.
  if (equilibrium === 'unbounded' && before === 0) await moveTo(task, from, 0);
  return equilibrium === 'stationary' || (equilibrium === 'drifting' && tau === 0) ? walkers : undefined;
}

/**
 * As `moveTo`, with as many more flow steps as it takes for the flow to hold wherever the walkers go, and beside the
 * action's singularities. Those are searched at every τ: a thimble that long steps tear off there is not seen while it
 * is wide, and is too narrow to find if finer steps put it back later on.
 */
export async function moveSafelyTo(
  task: Task,
  from: Flowing,
  { tau, steps }: { tau: number; steps: number },
  budget: Budget,
): Promise<Walkers | undefined> {
  function* stepCounts(): Generator<number> {
    let count = steps;
    do {
      yield count;
      count = Math.ceil(EULER.growth * Math.max(count, accurateSteps(tau, from.rate)));
    } while (count <= EULER.mostSteps);
  }
  let walkers: Walkers | undefined;
  const losing: Walkers[] = [];
  for (const count of budget.rationed(stepCounts(), 1)) {
    walkers = await moveTo(task, from, tau, count);
    if (task.choices.flowSteps !== undefined || tau === 0) break;
    if (!walkers || meetsCut(await walkers.advance(EULER.probeTrajectories))) continue;
    if (task.problem.singular) walkers.crossings = crossingsAhead(task, walkers);
    if (!losesBasin(from.walkers, walkers) && !mayYieldToSteps(walkers.crossings ?? [])) break;
    // If more steps do not help either, the fewest will do.
    losing.push(walkers);
    if (losing.length === EULER.retries) return losing[0];
  }
  return walkers;
}

/** Raises walkers to `tau`, with no measurements on the way. It is never hurried, since a long stride loses basins. */
export async function annealTo(task: Task, { walkers, rate }: Flowing, tau: number, budget: Budget): Promise<Walkers> {
  const limit = reusesRange(task) ? EULER.unstable : EULER.stable;
  let current = walkers;
  while (current.sampler.tau[0] !== tau) {
    const next = Math.min(tau, nextTau(current.sampler.tau[0], rate));
    const target = { tau: next, steps: await stepsFor(task, current, next) };
    const moved = await moveSafelyTo({ ...task, isPassing: next !== tau }, { walkers: current, rate }, target, budget);
    if (!moved) {
      throw new FlowFailure(
        `the flow overflows or overshoots everywhere from τ = ${next} on: lower --tau, or raise --flow-steps`,
      );
    }
    // Too few steps can wipe out a basin on the way, and the walkers that are left then mix all too well. Scouts
    // tell of that where they know all basins.
    const isUnstable =
      !moved.mayHaveLostBasin &&
      !current.catalogue?.isComplete &&
      moved.sampler.flowSteps < (await stableSteps(task, current, next, limit));
    if (isUnstable && !(await walkersMix(current.fork()))) moved.mayHaveLostBasin = true;
    if (next !== tau && mayYieldToSteps(moved.crossings ?? [])) moved.mayHaveLostBasin = true;
    current = moved;
  }
  return current;
}
