import type { StartContour } from '../contour/numeric';
import { InputError } from '../errors';
import { Complex } from '../graph/complex';
import type { Random } from '../hmc/random';
import { FLOW_REACH, randomDirection } from '../kernel/trials';
import { largest, toComplex } from '../kernel/vectors';
import type { Problem } from '../model/problem';
import { periodOf } from '../periods';
import type { Derivatives } from './derivatives';
import type { FlowPoint } from './route';

/** Larger values would overflow when they are squared. */
const LARGEST_VALUE = 1e60;
const ATTEMPTS = 40;
const POWER_ITERATIONS = 4;

export interface TrialPoint extends FlowPoint {
  /** The size of the region from which x was drawn. */
  radius: number;
  /** dS/dz where the flow starts. */
  gradient: Complex[];
}

/** A random point at which the action is finite, with a flow time suited to the action's scale there. */
export function trialPoint(
  { model, size, periods }: Problem,
  { derivatives, contour }: { derivatives: Derivatives; contour: StartContour },
  random: Random,
): TrialPoint {
  const units = Array.from({ length: size }, (_, i) => periodOf(periods, i) / (2 * Math.PI) || 1);
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    // Most actions overflow far from the origin, and some near it, so the search widens in both directions.
    const radii = units.map((unit) => 0.8 * unit * 2 ** (attempt % 2 ? -attempt : attempt / 2));
    const x = radii.map((own) => own * (2 * random.uniform() - 1));
    const radius = radii.reduce((least, own) => Math.min(least, own));
    const z = contour.at(toComplex(x));
    const gradient = derivatives.gradient(z);
    const rate = Math.max(curvature(derivatives, z, random), largest(gradient) / radius);
    if (!(Math.max(rate, largest(gradient), derivatives.action(z).abs()) < LARGEST_VALUE)) continue;
    return { x, tau: FLOW_REACH / (rate > 1 / LARGEST_VALUE ? rate : 1), radius, gradient };
  }
  throw new InputError(`the action of ${model.name} or its derivatives are not finite at any of ${ATTEMPTS} points`);
}

/** Roughly the Hessian's largest singular value, by power iteration. */
function curvature(derivatives: Derivatives, z: Complex[], random: Random): number {
  let vector = toComplex(randomDirection(z.length, random));
  let most = 0;
  for (let n = 0; n < POWER_ITERATIONS; n++) {
    const product = derivatives.hessianTimes(z, vector);
    const norm = largest(product);
    most = Math.max(most, norm);
    vector = product.map((entry) => (norm > 0 ? entry.conj().div(norm) : new Complex(0)));
  }
  return most;
}
