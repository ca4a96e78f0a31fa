// `check` on the very sampler of a run: its learnt contour, its flow and its stand-in, at points where its chains start.
import type { Engine } from '../compile/targets/engine';
import { startContour } from '../contour/numeric';
import { type FlowSettings, kernelForm } from '../contour/settings';
import { deformationOf, wholeContour } from '../contour/table';
import { Complex } from '../graph/complex';
import type { Random } from '../hmc/random';
import { compileKernel } from '../kernel/compile';
import { randomDirection } from '../kernel/trials';
import { dot, logDeterminant, squaredNorm, toComplex } from '../kernel/vectors';
import type { Problem } from '../model/problem';
import { type Comparisons, forceDeviations, logDeviation } from './comparisons';
import { CompiledRoute } from './compiled';
import { tracedDerivatives } from './derivatives';
import { differentiate } from './differences';
import { type FlowPoint, jacobianRows } from './route';
import { TapeRoute } from './tape';

/** The widest step of a finite difference, as a share of each variable's width, or of τ. */
const WIDEST_STEP = 0.02;
/** An interpreted Jacobian takes N passes and an elimination. These are its limits, without a flow and with one. */
const LARGEST_UNFLOWED = 1024;
const FLOWED_WORK = 2e8;

export interface CheckedSampler {
  settings: FlowSettings;
  /** At least two, since a determinant is known only up to a constant. */
  points: FlowPoint[];
  widths: number[];
}

/** Adds its comparisons to the others. */
export async function checkSampler(
  problem: Problem,
  { settings, points, widths }: CheckedSampler,
  { engine, random, comparisons }: { engine: Engine; random: Random; comparisons: Comparisons },
): Promise<void> {
  const deformation = deformationOf(kernelForm(settings, problem.size));
  const tape = new TapeRoute(problem, wholeContour(deformation), settings, deformation);
  const compiled = new CompiledRoute(await compileKernel(problem, deformation, engine), settings);
  const { gradient } = tracedDerivatives(problem);

  for (const point of points) {
    const [found, reference] = [compiled, tape].map((route) => route.forces(point));
    const deviations = forceDeviations(found, reference, gradient(reference.z));
    deviations['sampled log det J'] = logDeviation(found.sampled as Complex, reference.sampled as Complex);
    for (const [what, value] of Object.entries(deviations))
      comparisons.add(`settings, ${what}: compiled against tape`, value);

    const { x, tau } = point;
    const along = randomDirection(x.length, random).map((entry, i) => entry * widths[i]);
    const lowering = (step: number, tauStep: number): Complex =>
      new Complex(-tape.potential({ x: x.map((entry, i) => entry + step * along[i]), tau: tau + tauStep }));
    const force = toComplex(reference.force.map((entry, i) => entry * along[i]));
    const inX = differentiate((step) => lowering(step, 0), WIDEST_STEP);
    comparisons.addDifference(
      'settings, force',
      dot(
        force,
        along.map(() => 1),
      ),
      inX,
      Math.sqrt(squaredNorm(force)),
    );
    if (tau === 0) continue;
    const inTau = differentiate((step) => lowering(0, step), WIDEST_STEP * tau);
    comparisons.addDifference(
      'settings, τ-force',
      new Complex(reference.tauForce),
      inTau,
      Math.abs(reference.tauForce),
    );
  }

  const isFlowed = settings.flowSteps > 0;
  if (isFlowed ? problem.size * tape.operations > FLOWED_WORK : problem.size > LARGEST_UNFLOWED) {
    comparisons.skipped.push('log det J of the settings: the model is too large to interpret its Jacobian');
    return;
  }
  const start = startContour(problem, deformation.start, settings);
  const byElimination = (point: FlowPoint): Complex =>
    logDeterminant(
      isFlowed ? tape.jacobian(point) : jacobianRows(problem.size, (u) => start.pullBack(toComplex(point.x), u)),
    );
  const [first, second] = points;
  const [found, reference] = [(point: FlowPoint) => compiled.logDetJacobian(point), byElimination].map((logDet) =>
    logDet(first).sub(logDet(second)),
  );
  comparisons.add('settings, log det J: compiled against tape', logDeviation(found, reference));
}
