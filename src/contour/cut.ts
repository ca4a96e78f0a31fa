import type { ContourValues } from './settings';

/** A smaller dip in Re S is harmless, since any smooth contour is exact. */
const LARGEST_FALL = 0.5;

/**
 * Whether the contour is cut off at a point, given Re S after each of its steps. Along the exact flow Re S only rises,
 * eq. (2.9). Where an Euler step lowers it, the step has overshot, and may land where the integral does not converge.
 */
export function isCutOff(actionAfter: (steps: number) => number, tau: number, contour: ContourValues): boolean {
  const { flowSteps, lambda = 0 } = contour;
  // The tamed flow hops over a zero of the weight, harmlessly, and lands up to 1 + εΛ² times as far from it.
  const allowed = LARGEST_FALL + 2 * Math.log1p((tau / flowSteps) * lambda ** 2);
  for (let step = 0; step < flowSteps; step++) {
    if (actionAfter(step) - actionAfter(step + 1) > allowed) return true;
  }
  return false;
}
