import type { Engine } from '../compile/targets/engine';
import type { Contour } from '../contour/contour';
import type { Flow } from '../contour/flow';
import { type StartContour, startContour } from '../contour/numeric';
import { FLOWS, wholeContour } from '../contour/table';
import { Complex } from '../graph/complex';
import { Random } from '../hmc/random';
import { compileKernel } from '../kernel/compile';
import { randomDirection, trialFactor } from '../kernel/trials';
import { dot, largest, squaredNorm, toComplex } from '../kernel/vectors';
import type { Problem } from '../model/problem';
import { type Comparison, Comparisons, forceDeviations, logDeviation } from './comparisons';
import { CompiledRoute } from './compiled';
import { declaredGradient } from './custom-gradients';
import { type Derivatives, handDerivatives, tracedDerivatives } from './derivatives';
import { differentiate } from './differences';
import { HandRoute } from './hand';
import type { Route } from './route';
import { type CheckedSampler, checkSampler } from './settings-check';
import { TapeRoute } from './tape';
import { type TrialPoint, trialPoint } from './trial-points';

const CHECKED_POINTS = 3;
/** The first step starts from real x and the last one ends the flow, so a third is needed for the general case. */
const CHECKED_STEPS = 3;

/** The widest step of a finite difference, as a share of the size of x or τ. */
const WIDEST_STEP = 0.02;

/** Limits on N × the tape's length, which the interpreted Jacobians cost. The hand route's is the cheaper by far. */
const TAPE_JACOBIAN_WORK = 2e6;
const HAND_JACOBIAN_WORK = 1e9;

export interface CrossCheckSettings {
  seed: number;
  engine: Engine;
  tolerance: number;
  start: Contour;
  /** Those to check beside the plain flow, which the hand route follows. */
  otherFlows: Flow[];
  sampler?: CheckedSampler;
}

/** Compares the routes with each other and with finite differences, at a few random points. */
export class CrossCheck {
  private readonly comparisons: Comparisons;
  private readonly random: Random;
  private readonly traced: Derivatives;
  private readonly byHand: Derivatives | undefined;
  private readonly contour: StartContour;
  private readonly points: TrialPoint[];

  constructor(
    private readonly problem: Problem,
    private readonly settings: CrossCheckSettings,
  ) {
    this.comparisons = new Comparisons(settings.tolerance, problem.fields);
    this.random = Random.fromLabels('check', settings.seed);
    this.traced = tracedDerivatives(problem);
    this.byHand = handDerivatives(problem, this.traced);
    this.contour = startContour(problem, settings.start);
    this.points = Array.from({ length: CHECKED_POINTS }, () =>
      trialPoint(problem, { derivatives: this.traced, contour: this.contour }, this.random),
    );
  }

  async run(): Promise<{ comparisons: Comparison[]; skipped: string[] }> {
    this.checkDerivatives();
    await this.checkPlainFlow();
    for (const flow of this.settings.otherFlows) await this.checkOtherFlow(flow);
    const { sampler, engine } = this.settings;
    if (sampler)
      await checkSampler(this.problem, sampler, { engine, random: this.random, comparisons: this.comparisons });
    return { comparisons: this.comparisons.list(), skipped: this.comparisons.skipped };
  }

  private checkDerivatives(): void {
    const { traced, byHand } = this;
    const declared = declaredGradient(this.problem);
    for (const { x, tau, radius, gradient: startGradient } of this.points) {
      // Off the real plane, where a missing conjugation shows and cuts tend not to lie, but not so far as to overflow.
      const offsets = this.direction().map((entry) => new Complex(0, entry * tau * largest(startGradient)));
      const z = this.contour.at(toComplex(x)).map((entry, i) => entry.add(offsets[i]));
      const [gradient, along, across] = [traced.gradient(z), this.direction(), this.direction()];
      const moved = (step: number): Complex[] => z.map((entry, i) => entry.add(step * along[i]));

      const slope = differentiate((step) => traced.action(moved(step)), WIDEST_STEP * radius);
      this.comparisons.addDifference('dS/dz', dot(gradient, along), slope, Math.sqrt(squaredNorm(gradient)));
      if (declared) this.comparisons.addEntries('dS/dz: tf.customGrad against traced', declared(z), gradient);
      if (!byHand) continue;
      const vector = along.map((re, i) => new Complex(re, across[i]));
      const [product, tracedProduct] = [byHand, traced].map(({ hessianTimes }) => hessianTimes(z, vector));
      this.comparisons.addEntries('dS/dz: hand against traced', byHand.gradient(z), gradient);
      this.comparisons.addEntries('Hessian: hand against traced', product, tracedProduct, largest(gradient) / radius);
    }
  }

  private async checkPlainFlow(): Promise<void> {
    const { problem } = this;
    const deformation = { start: this.settings.start, flow: FLOWS.plain };
    const settings = { flowSteps: CHECKED_STEPS };
    const tape = new TapeRoute(problem, wholeContour(deformation), settings);
    const compiled = new CompiledRoute(await compileKernel(problem, deformation, this.settings.engine), settings);
    const hand = new HandRoute(this.byHand ?? this.traced, this.contour, CHECKED_STEPS);
    const routes = Object.entries<Route>({ compiled, hand });
    const work = problem.size * tape.operations;

    for (const point of this.points) {
      const reference = tape.forces(point);
      const logDet = work <= TAPE_JACOBIAN_WORK ? tape.logDetJacobian(point) : undefined;
      for (const [name, route] of routes) {
        const deviations = forceDeviations(route.forces(point), reference, point.gradient);
        if (logDet) deviations['log det J'] = logDeviation(route.logDetJacobian(point), logDet);
        for (const [what, value] of Object.entries(deviations))
          this.comparisons.add(`${what}: ${name} against tape`, value);
      }

      const { x, tau, radius, gradient } = point;
      const along = this.direction();
      const potential = (step: number, tauStep: number): Complex =>
        new Complex(-tape.action({ x: x.map((entry, i) => entry + step * along[i]), tau: tau + tauStep }).re);
      const force = toComplex(reference.force);
      const inX = differentiate((step) => potential(step, 0), WIDEST_STEP * radius);
      const inTau = differentiate((step) => potential(0, step), WIDEST_STEP * tau);
      this.comparisons.addDifference(
        'force',
        dot(force, along),
        inX,
        Math.sqrt(squaredNorm(force) + squaredNorm(gradient)),
      );
      this.comparisons.addDifference('τ-force', new Complex(reference.tauForce), inTau, Math.abs(reference.tauForce));
    }

    if (work > HAND_JACOBIAN_WORK)
      this.comparisons.skipped.push('log det J: the model is too large to interpret its Jacobian');
    else if (work > TAPE_JACOBIAN_WORK) {
      const [found, reference] = [compiled, hand].map((route) => route.logDetJacobian(this.points[0]));
      this.comparisons.add('log det J: compiled against hand', logDeviation(found, reference));
    }
  }

  /** These flows have no hand route. Each gets one comparison: the worst of all its quantities, at one point. */
  private async checkOtherFlow(flow: Flow): Promise<void> {
    const [point] = this.points;
    const deformation = { start: this.settings.start, flow };
    const built = await compileKernel(this.problem, deformation, this.settings.engine);
    const settings = {
      flowSteps: CHECKED_STEPS,
      lambda: 2 * Math.sqrt(squaredNorm(point.gradient)) || 1,
      preconditioner: built.isPreconditioned ? trialFactor(built.structure.order, this.random) : undefined,
    };
    const tape = new TapeRoute(this.problem, wholeContour(deformation), settings);
    const compiled = new CompiledRoute(built, settings);

    const deviations = Object.values(forceDeviations(compiled.forces(point), tape.forces(point), point.gradient));
    if (this.problem.size * tape.operations <= TAPE_JACOBIAN_WORK) {
      deviations.push(logDeviation(compiled.logDetJacobian(point), tape.logDetJacobian(point)));
    } else
      this.comparisons.skipped.push(
        `log det J of the ${flow.name} flow: the model is too large to interpret its Jacobian`,
      );
    this.comparisons.add(`${flow.name} flow: compiled against tape`, Math.max(...deviations));
  }

  private direction(): number[] {
    return randomDirection(this.problem.size, this.random);
  }
}
