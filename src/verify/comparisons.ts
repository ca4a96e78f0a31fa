import { Complex } from '../graph/complex';
import { deviation, dot, largest, principal, relative } from '../kernel/vectors';
import { type Layout, variableNames } from '../model/layout';
import type { Difference } from './differences';
import type { Forces } from './route';

export interface Comparison {
  name: string;
  /** Relative to the size of what is compared. Of several points, this is the one that came nearest to failing. */
  deviation: number;
  tolerance: number;
  passed: boolean;
  /** In a model with fields: the variable at which derivatives that the user wrote are furthest off. */
  variable?: string;
}

/** A finite difference is held to this, and to a multiple of its own estimated error. */
const DIFFERENCE_TOLERANCE = 1e-7;
const ERROR_MARGIN = 10;

/** Keeps the worst case of each named comparison. */
export class Comparisons {
  private readonly worst = new Map<string, Comparison>();

  readonly skipped: string[] = [];

  /** `tolerance` is for two routes to one quantity. */
  constructor(
    private readonly tolerance: number,
    private readonly fields?: Layout,
  ) {}

  /** Of two vectors with an entry for each variable. */
  addEntries(name: string, values: Complex[], reference: Complex[], floor = 0): void {
    const gaps = values.map((value, i) => value.sub(reference[i]).abs()).map((gap) => (gap >= 0 ? gap : Infinity));
    const furthest = gaps.reduce((best, gap, i) => (gap > gaps[best] ? i : best), 0);
    const variable = this.fields && variableNames(this.fields)[furthest];
    this.add(name, deviation(values, reference, floor), this.tolerance, variable);
  }

  addDifference(what: string, derivative: Complex, { value, error }: Difference, size: number): void {
    const scale = Math.max(size, value.abs(), error);
    const allowed = Math.max(this.tolerance, DIFFERENCE_TOLERANCE) + ERROR_MARGIN * relative(error, scale);
    const name = `${what}: tape against finite differences`;
    if (Number.isFinite(allowed)) this.add(name, relative(derivative.sub(value).abs(), scale), allowed);
    else this.skipped.push(`${name}: the action is not finite around one point`);
  }

  add(name: string, measured: number, tolerance = this.tolerance, variable?: string): void {
    // JSON has neither NaN nor infinity.
    const deviation = Number.isFinite(measured) ? measured : Number.MAX_VALUE;
    const before = this.worst.get(name);
    if (before && before.deviation / before.tolerance >= deviation / tolerance) return;
    const passed = deviation <= tolerance;
    this.worst.set(name, { name, deviation, tolerance, passed, ...(!passed && variable && { variable }) });
  }

  list(): Comparison[] {
    return [...this.worst.values()];
  }
}

/** A difference of logarithms is itself a relative one, so it is measured against 1 at least. */
export function logDeviation(value: Complex, reference: Complex): number {
  return principal(value.sub(reference)).abs() / Math.max(1, reference.abs());
}

/** `gradient` is dS/dz nearby. It sets the scale where the terms of the action or of the force happen to cancel. */
export function forceDeviations(found: Forces, reference: Forces, gradient: Complex[]): Record<string, number> {
  const terms = dot(
    gradient.map((entry) => new Complex(entry.abs())),
    reference.z.map((entry) => entry.abs()),
  );
  return {
    z: deviation(found.z, reference.z),
    action: relative(principal(found.action.sub(reference.action)).abs(), reference.action.abs() + terms.re),
    force: deviation(found.force, reference.force, largest(gradient)),
    'τ-force': deviation([found.tauForce], [reference.tauForce]),
  };
}
