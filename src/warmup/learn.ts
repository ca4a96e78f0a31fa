// Fitting a contour's θ, by natural gradient ascent on the average phase.
import type { LearntContour } from '../contour/learnt';
import { ascentFrom, dot, type Observation } from '../learning/natural-gradient';
import { workOf } from '../sampler/work';
import { clamp, mean, median, norm } from '../stats/descriptive';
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

/** Long steps are taken until little is left to gain. Then come some short ones, whose mean has less noise. */
export async function learn(task: Task, from: Walkers, start: LearntContour, budget: Budget): Promise<Fit> {
  const { mostSteps, trustRegion, rate, converged, settling, newMassAfter, runaway } = LEARNING;
  // Under a mixture each basin has its share, and not its weight.
  const walkers = await from.forkOnKernel(task, {
    contour: start,
    mixture: undefined,
    hops: undefined,
    measureEvery: 1,
  });
  const [settled, rises]: [number[][], number[]] = [[], []];
  let last: { gradient: number[]; move: number[] } | undefined;
  let travelled = 0;
  for (const step of budget.rationed(Array(mostSteps).keys(), 1)) {
    const contour = walkers.sampler.contour as LearntContour;
    const observations = await observe(walkers, contour.theta.length);
    const ascent = ascentFrom(observations, hasConstantJacobian(contour));
    const hasRunAway = !(
      median(walkers.chains.map(({ position }) => norm(position))) <
      runaway * Math.sqrt(task.problem.size)
    );
    if (!ascent || hasRunAway) break;
    rises.push(last ? rises[step - 1] + (dot(last.gradient, last.move) + dot(ascent.gradient, last.move)) / 2 : 0);
    task.report(`learning the ${contour.family} contour: ${describePhase(observations, rises[step])}`);

    const isSettling = settled.length > 0 || ascent.gain < converged;
    const share = Math.min(isSettling ? settling.rate : rate, Math.sqrt(trustRegion / ascent.squaredLength));
    last = { gradient: ascent.gradient, move: ascent.step.map((value) => share * value) };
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
  return { contour: { ...latest, theta }, walkers, rises };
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

function describePhase(observations: Observation[], rise: number): string {
  const phase = Math.hypot(...[Math.cos, Math.sin].map((part) => mean(observations.map((one) => part(one.phase)))));
  if (phase > PILOT.resolved / Math.sqrt(2 * observations.length)) return `average phase ${rounded(phase)}`;
  return `the phase is lost in noise, but ${Math.exp(rise).toPrecision(2).replace('+', '')} times what it was`;
}
