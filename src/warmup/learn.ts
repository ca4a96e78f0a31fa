// Fitting a contour's θ, by natural gradient ascent on the average phase.
import type { LearntContour } from '../contour/learnt';
import { ascentFrom, type Observation } from '../learning/natural-gradient';
import { workOf } from '../sampler/work';
import { clamp, dot, mean, median, norm } from '../stats/descriptive';
import { COLUMN, rowWidth } from '../stats/samples';
import type { Budget } from './budget';
import { hasConstantJacobian } from './families';
import { tuneMass } from './mass-matrix';
import { LEARNING, PILOT, rounded, STEP } from './policy';
import { tuneStep } from './step-size';
import type { Task } from './task';
import type { Walkers } from './walkers';

export interface Fit {
  contour: LearntContour;
  /** Near equilibrium on it. */
  walkers: Walkers;
  /** How far the logarithm of the phase had risen before each step, and after the last. It is known where the phase is not. */
  rises: number[];
}

/**
 * Long steps are taken until little is left to gain. Then come some short ones, whose mean has less noise.
 * `earlier` are the rises of a fit that this one goes on from.
 */
export async function learn(
  task: Task,
  from: Walkers,
  start: LearntContour,
  budget: Budget,
  earlier: number[] = [],
): Promise<Fit> {
  const { mostSteps, trustRegion, converged, settling, newMassAfter } = LEARNING;
  // Under a mixture each basin has its share, and not its weight.
  const walkers = await from.forkOnKernel(task, {
    contour: start,
    mixture: undefined,
    hops: undefined,
    measureEvery: 1,
    largestKick: largestKickFor(task),
  });
  const [settled, rises]: [number[][], number[]] = [[], [...earlier]];
  let last: { gradient: number[]; move: number[]; share: number } | undefined;
  let [travelled, rate] = [0, LEARNING.rate];
  for (const step of budget.rationed(Array(mostSteps).keys(), 1)) {
    const contour = walkers.sampler.contour as LearntContour;
    const observations = await observe(walkers, contour.theta.length);
    const ascent = ascentFrom(observations, hasConstantJacobian(contour));
    if (!ascent || haveRunAway(walkers)) break;
    const [before, after] = [last?.gradient ?? [], last ? ascent.gradient : []].map((slope) =>
      dot(slope, last?.move ?? []),
    );
    rises.push((rises.at(-1) ?? 0) + (before + after) / 2);
    // The metric does not see the kink that a zero of the weight makes. Where a step has overshot, the secant does.
    if (last && settled.length === 0 && after < -LEARNING.overshoot * before)
      rate = (last.share * before) / (before - after);
    const phase = resolvedPhase(observations);
    const powers = rises[earlier.length + step] / Math.LN10;
    const seen = phase
      ? `average phase ${rounded(phase)}`
      : `phase lost in noise, but up 10^${powers.toFixed(1)} times`;
    task.report(`learning, ${seen}`, phase);

    const isSettling = settled.length > 0 || rate * ascent.gain < converged;
    const share = Math.min(isSettling ? settling.rate * rate : rate, Math.sqrt(trustRegion / ascent.squaredLength));
    last = { gradient: ascent.gradient, move: ascent.step.map((value) => share * value), share };
    const theta = last.move.map((move, k) => contour.theta[k] + move);
    walkers.set({ contour: { ...contour, theta } });
    if (isSettling && settled.push(theta) === settling.steps) break;
    travelled += share * Math.sqrt(ascent.squaredLength);
    if (travelled > newMassAfter) {
      await tuneMass(task, walkers);
      travelled = 0;
    }
    await (isSettling ? walkers.advance(1) : tuneStep(walkers, STEP.rough));
  }
  const latest = walkers.sampler.contour as LearntContour;
  const kept = settled.slice(-settling.averaged);
  const theta = kept.length > 0 ? latest.theta.map((_, k) => mean(kept.map((own) => own[k]))) : latest.theta;
  walkers.set({ contour: { ...latest, theta } });
  return { contour: walkers.sampler.contour as LearntContour, walkers, rises };
}

/**
 * The best contour often runs through the zeros of a determinant. Beside one the force has a pole, and a chain that is
 * kicked by all of it never leaves. Other actions keep their whole force, since its divergences are what shows a neck.
 */
function largestKickFor({ problem }: Task): number | undefined {
  const { bulk, pole } = LEARNING.squaredKick;
  return problem.hasDeterminant ? rounded(Math.sqrt(bulk * Math.sqrt(problem.size) + pole)) : undefined;
}

export function haveRunAway({ chains, compiled }: Walkers): boolean {
  return !(median(chains.map(({ position }) => norm(position))) < LEARNING.runaway * Math.sqrt(compiled.size));
}

/** Walker by walker. */
async function observe(walkers: Walkers, parameters: number): Promise<Observation[]> {
  const { work, least, most, perParameter } = LEARNING.samples;
  const { trajectory, measurement } = workOf(walkers.compiled, walkers.sampler);
  const wanted = Math.max(clamp(work / (trajectory + measurement), least, most), perParameter * parameters);
  const count = Math.ceil(wanted / walkers.count);
  const { rows, thetaSlopes } = await walkers.advance(count, { measure: 'withJacobian', thetaSlopes: true });
  const width = rowWidth(walkers.compiled.observables);
  return rows.flatMap((own, walker) =>
    Array.from({ length: count }, (_, k) => ({
      slopes: thetaSlopes[walker].subarray(2 * parameters * k, 2 * parameters * (k + 1)),
      phase: own[k * width + COLUMN.logWeight + 1],
    })),
  );
}

function resolvedPhase(observations: Observation[]): number | undefined {
  const phase = Math.hypot(...[Math.cos, Math.sin].map((part) => mean(observations.map((one) => part(one.phase)))));
  return phase > PILOT.resolved / Math.sqrt(2 * observations.length) ? phase : undefined;
}
