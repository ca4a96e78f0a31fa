// Singular points on the real plane itself, such as that of |x| = √(x·x). A line misses an isolated one, and no operand
// winds round it.
import { Complex } from '../graph/complex';
import { fromReal } from '../kernel/vectors';
import { examineZero } from './examine';
import type { Findings } from './findings';
import type { Lines } from './lines';
import type { Path } from './paths';
import { directionOf, moved, type Point } from './points';
import type { Gauge, Survey } from './survey';
import { offsetOf } from './winding';
import { ACCURACY, type Offset, realZero } from './zeros';

/** Each variable that moves costs an evaluation in every iteration. */
const MOST_VARIABLES = 8;
/** Two distances from the zero, in widths, both well above its accuracy. */
const [NEAR, NEARER] = [1e3 * ACCURACY, 30 * ACCURACY];

/**
 * Whether the contour leaves the zero behind, or tears there. If instead it stays pinned to the zero, or the operand
 * stays real, Cauchy's theorem holds on either side.
 */
function leaves(survey: Survey, offset: Offset, zero: Point, direction: Point, tau: number): boolean {
  const pathFrom = (gap: number): Path => {
    const x = moved(zero, direction, new Complex(gap)).filter((_, i) => i % 2 === 0);
    return survey.pathOf(x, tau);
  };
  return [1, -1].some((side) => {
    const paths = [NEAR, NEARER].map((gap) => pathFrom(side * gap));
    // The start contour and the first step decide it: later steps may hop back by chance, and mend no tear.
    return [0, 1].some((stage) => {
      const [near, nearer] = paths.map((path) => offset(path.at(stage)));
      return nearer.im !== 0 && nearer.abs() > near.abs() / 2;
    });
  });
}

/** Looks for a real zero of the gauge's one operand, downhill from a sample. */
export function searchRealPlane(survey: Survey, findings: Findings, gauge: Gauge, lines: Lines, tau: number): void {
  const [operand] = gauge.operands;
  const offset: Offset = (z) => offsetOf(operand.shape, gauge.at(z)[0]);
  const some = (): number[] => [...new Set(Array.from({ length: MOST_VARIABLES }, () => lines.pick(gauge.variables)))];
  const variables = gauge.variables.length > MOST_VARIABLES ? some() : gauge.variables;
  const start = fromReal(lines.sample());
  const zero = realZero(offset, start, variables, survey.widths);
  if (!zero) return;
  const direction = directionOf(zero, start, survey.widths);
  if (!direction.every(Number.isFinite) || !leaves(survey, offset, zero, direction, tau)) return;
  findings.add(operand, 'zero', 0, examineZero(survey, operand, zero, direction));
}
