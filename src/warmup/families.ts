// Which family of contours is worth a kernel. This is judged on the walkers' samples, with nothing compiled.
import { type ContourForm, type LearntContour, parameterCount } from '../contour/learnt';
import { thetaSlopes } from '../contour/numeric';
import { Random } from '../hmc/random';
import { type Reading, sitesOf } from '../learning/classes';
import { linksOf } from '../learning/links';
import { linearMatrices, meanSparseHessian } from '../learning/mean-hessian';
import { ascentFrom } from '../learning/natural-gradient';
import { hasReals } from '../periods';
import { clamp, leastBy } from '../stats/descriptive';
import { LEARNING } from './policy';
import type { Task } from './task';
import type { Walkers } from './walkers';

export interface Prospect {
  /** The member of a family that is the walkers' own contour. */
  contour: LearntContour;
  /** By how much the family should raise the logarithm of the average phase. */
  gain: number;
}

type Sample = Reading & { phase: number };

export function hasConstantJacobian({ family }: ContourForm): boolean {
  return family === 'linear';
}

/** For walkers on which nothing is learnt yet: the better of the local and the linear family. */
export async function firstProspect(task: Task, walkers: Walkers): Promise<Prospect> {
  const { action, problem } = task;
  const { entries, least, most } = LEARNING.forecast;
  const samples = await samplesOf(task, walkers, clamp(entries / problem.size, least, most));
  const sites = sitesOf(action, problem.periods, samples);
  // A linear contour tilts only real variables, and its fit needs an Im S that has no jumps.
  const mayBeLinear = hasReals(problem.periods) && !problem.singular && action.pattern && !phaseWinds(task);
  const matrices =
    mayBeLinear &&
    linearMatrices(
      meanSparseHessian(
        action,
        samples.map(({ z }) => z),
      ),
      problem.periods,
    );
  const contours: LearntContour[] = [
    { family: 'local', ...sites, theta: [] },
    ...(matrices ? [{ family: 'linear' as const, ...sites, theta: [], matrices }] : []),
  ];
  return leastBy(
    contours.map((contour) => prospectOf(task, contour, samples)),
    ({ gain }) => -gain,
  );
}

/** Whether Im S gains a multiple of 2π as some angle goes round, as with a term i n θ. */
function phaseWinds({ action, problem: { periods } }: Task): boolean {
  if (!periods) return false;
  const random = Random.fromLabels('turns');
  // Unlike numbers of turns, so that the windings of two angles do not cancel.
  const turned = periods.flatMap((period) => [period * Math.ceil(random.uniform() * LEARNING.mostTurns), 0]);
  const [here, there] = [turned.map(() => 0), turned].map((z) => action.evaluate(Float64Array.from(z)).action[1]);
  return !(Math.abs(there - here) < Math.PI);
}

/** For walkers on a local contour, which may be the real plane: that with terms in the neighbours, if there are any. */
export async function richerProspect(
  task: Task,
  walkers: Walkers,
  local: LearntContour,
): Promise<Prospect | undefined> {
  const links = linksOf(task.action, local, await samplesOf(task, walkers, 1), task.problem.periods);
  if (links.length === 0) return undefined;
  const { classes, centres, scales, theta } = local;
  const contour: LearntContour = { family: 'neighbours', classes, centres, scales, links, theta };
  const count = LEARNING.forecast.perParameter * parameterCount(contour, task.problem.periods);
  if (count * links.length > LEARNING.forecast.mostLinks) return undefined;
  return prospectOf(task, contour, await samplesOf(task, walkers, count));
}

/** The entries that θ lacks are zero. */
function prospectOf({ problem, aboutToWork }: Task, given: LearntContour, samples: Sample[]): Prospect {
  const theta = Array.from({ length: parameterCount(given, problem.periods) }, (_, k) => given.theta[k] ?? 0);
  const contour = { ...given, theta };
  const slopesAt = thetaSlopes(problem, contour);
  const observations = samples.map(({ x, gradient, phase }) => {
    aboutToWork?.(0);
    return { slopes: slopesAt(x, gradient), phase };
  });
  return { contour, gain: ascentFrom(observations, hasConstantJacobian(contour))?.gain || 0 };
}

/** Walker by walker. */
async function samplesOf({ action }: Task, source: Walkers, count: number): Promise<Sample[]> {
  const walkers = source.fork();
  const byWalker = walkers.chains.map((): Sample[] => []);
  for (let round = 0; round < count / walkers.count; round++) {
    await walkers.advance(1);
    const { configurations, flowed, valid } = await walkers.ask({ kind: 'measure', jacobian: false });
    flowed.forEach((z, walker) => {
      const { gradient, action: value } = action.evaluate(z);
      if (valid[walker]) byWalker[walker].push({ x: configurations[walker], z, gradient, phase: -value[1] });
    });
  }
  return byWalker.flat();
}
