// The flow is drawn into a singularity of the action, and ever faster, so beside one an Euler step will overshoot. The
// contour is cut there. If that happens where the weight still counts, a thimble may go with the piece that is cut out.
// Nothing else shows it: the pieces on either side are thrown to where no chain goes, and need not enclose the pole.
import type { Complex } from '../graph/complex';
import { examineZero } from './examine';
import type { Findings } from './findings';
import { ACTION } from './integrand';
import type { Path } from './paths';
import { directionOf, distance, type Point } from './points';
import type { Gauge, Survey } from './survey';
import { offsetOf } from './winding';
import { zeroInLine } from './zeros';

/** Looks for a singularity of the action within the length of a path's last step, which the cut refused at `tau`. */
export function examineStumble(survey: Survey, findings: Findings, gauge: Gauge, path: Path, tau: number): void {
  const isWanted = gauge.operands.map((operand) => findings.wants(operand, 'stumble', tau));
  if (!isWanted.includes(true)) return;
  const [from, to] = [path.at(path.lastStage - 1), path.at(path.lastStage)];
  const [before, after] = [gauge.at(from), gauge.at(to)];
  const [length, direction] = [distance(from, to, survey.widths), directionOf(from, to, survey.widths)];

  gauge.operands.forEach((operand, index) => {
    const [first, last] = [before, after].map((values) => offsetOf(operand.shape, values[index]).abs());
    // Most operands of a lattice change too little in one step to have a zero near it.
    if (!isWanted[index] || !(Math.min(first, last) < after[index].sub(before[index]).abs())) return;
    const offset = (z: Point): Complex => offsetOf(operand.shape, gauge.at(z)[index]);
    const zero = zeroInLine(offset, first < last ? from : to, direction, length);
    const defects = zero && examineZero(survey, operand, zero, direction)?.filter(({ owner }) => owner === ACTION);
    findings.add(operand, 'stumble', tau, defects);
  });
}
