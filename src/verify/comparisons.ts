import { Complex } from '../graph/complex';
import { deviation, dot, largest, principal, relative } from '../kernel/vectors';
import type { Forces } from './route';

export interface Comparison {
  name: string;
  /** Relative to the size of what is compared. Of several points, this is the one that came nearest to failing. */
  deviation: number;
  tolerance: number;
  passed: boolean;
}

/** Keeps the worst case of each named comparison. */
export class Comparisons {
  private readonly worst = new Map<string, Comparison>();

  add(name: string, measured: number, tolerance: number): void {
    // JSON has neither NaN nor infinity.
    const deviation = Number.isFinite(measured) ? measured : Number.MAX_VALUE;
    const before = this.worst.get(name);
    if (before && before.deviation / before.tolerance >= deviation / tolerance) return;
    this.worst.set(name, { name, deviation, tolerance, passed: deviation <= tolerance });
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
