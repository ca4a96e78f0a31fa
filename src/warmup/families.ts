// Which family of contours is worth a kernel. This is judged on samples of the real plane, with nothing compiled.
import { type LearntContour, parameterCount, type Sites } from '../contour/learnt';
import { thetaSlopes } from '../contour/numeric';
import { type Reading, sitesOf } from '../learning/classes';
import { linearMatrices, meanHessian } from '../learning/mean-hessian';
import { ascentFrom } from '../learning/natural-gradient';
import { clamp, leastBy } from '../stats/descriptive';
import { LEARNING } from './policy';
import type { Task } from './task';
import type { Walkers } from './walkers';

export interface Prospect {
  /** At θ = 0. */
  contour: LearntContour;
  /** By how much it should raise the logarithm of the average phase. */
  gain: number;
}

type Sample = Reading & { phase: number };

export async function bestProspect(task: Task, unlearnt: Walkers): Promise<Prospect> {
  const { action, problem } = task;
  const samples = await samplesOf(task, unlearnt.fork());
  const prospects = originsOf(task, sitesOf(action, problem.period, samples), samples).map((contour) => {
    task.checkTime?.();
    const slopesAt = thetaSlopes(problem, contour);
    const observations = samples.map(({ x, gradient, phase }) => ({ slopes: slopesAt(x, gradient), phase }));
    return { contour, gain: ascentFrom(observations, hasConstantJacobian(contour))?.gain ?? 0 };
  });
  return leastBy(prospects, ({ gain }) => -gain);
}

export function hasConstantJacobian({ family }: LearntContour): boolean {
  return family === 'linear';
}

function originsOf({ action, problem }: Task, sites: Sites, samples: Sample[]): LearntContour[] {
  const at = (family: LearntContour['family']): LearntContour => {
    const form = { family, ...sites };
    return { ...form, theta: Array<number>(parameterCount(form, problem.period)).fill(0) };
  };
  // A linear contour does not close round a circle, and its fit needs an Im S that has no jumps.
  const mayBeLinear = !problem.period && !problem.singular && action.pattern;
  const matrices =
    mayBeLinear &&
    linearMatrices(
      meanHessian(
        action,
        samples.map(({ z }) => z),
      ),
    );
  return [at('local'), ...(matrices ? [{ ...at('linear'), matrices }] : [])];
}

/** Walker by walker. */
async function samplesOf({ action, problem }: Task, walkers: Walkers): Promise<Sample[]> {
  const { entries, least, most } = LEARNING.forecast;
  const rounds = Math.ceil(clamp(entries / problem.size, least, most) / walkers.count);
  const byWalker = walkers.chains.map((): Sample[] => []);
  for (let round = 0; round < rounds; round++) {
    await walkers.advance(1);
    const { configurations, flowed, valid } = await walkers.ask({ kind: 'measure', jacobian: false });
    flowed.forEach((z, walker) => {
      const { gradient, action: value } = action.evaluate(z);
      if (valid[walker]) byWalker[walker].push({ x: configurations[walker], z, gradient, phase: -value[1] });
    });
  }
  return byWalker.flat();
}
