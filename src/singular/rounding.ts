// A matrix can be singular to working precision everywhere, and not just at the zeros of its determinant.
import { MOST_ROUNDING, roundingAt } from '../digits';
import type { Finding } from './findings';
import { ACTION, type Integrand } from './integrand';
import type { Point } from './points';

/** Any one point may lie near a zero by chance, so the digits must be lost at more than one of these. */
const POINTS = 4;

/** The determinants that are mostly rounding error at typical points. `pointAt` gives those by their share of the list. */
export function lostDigits(integrand: Integrand, pointAt: (share: number) => Point): Finding[] {
  const determinants = integrand.operands.filter(({ shape }) => shape === 'determinant');
  if (determinants.length === 0) return [];
  const evaluator = integrand.evaluatorOf(determinants);
  const errors = Array.from({ length: POINTS }, (_, k) => roundingAt(pointAt(k / POINTS), (z) => evaluator.at(z)));
  return determinants
    .filter((_, index) => errors.filter((atPoint) => atPoint[index] > MOST_ROUNDING).length > 1)
    .map(({ sites }) => {
      const nodes = sites.map(({ node }) => node);
      const owner = integrand.owners.findIndex((_, one) => nodes.some((node) => integrand.reads(one, node)));
      return { kind: 'rounding', owner: Math.max(ACTION, owner), tau: 0, nodes };
    });
}
