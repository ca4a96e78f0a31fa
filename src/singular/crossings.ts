// Cauchy's theorem moves the integral to the contour only if no singularity lies on the way: see docs/singularities.md.
import type { ContourValues } from '../contour/settings';
import type { Crossing } from '../diagnose/singularities';
import { Random } from '../hmc/random';
import type { CompiledKernel } from '../kernel/layout';
import type { Problem } from '../model/problem';
import { Dealer } from './dealer';
import { type Finding, Findings } from './findings';
import { ACTION, Integrand } from './integrand';
import { type Line, Lines } from './lines';
import type { Operand } from './operands';
import { originsOf } from './origin';
import { Paths } from './paths';
import { searchRealPlane } from './real-plane';
import { lostDigits } from './rounding';
import { Sheet } from './sheet';
import { type Gauge, Survey } from './survey';

/** Lines cost little where the contour stays real, and then more of them show nothing new. */
const MOST_LINES = 64;
/** The share of the work that goes to zeros on the real plane, and the descents from samples for each operand. */
const REAL_SHARE = 0.15;
const DESCENTS = 3;
/** The share that is added for finding the time of a crossing again, on a shorter flow. */
const RETIMING_SHARE = 0.25;

export interface Sweep {
  compiled: CompiledKernel;
  contour: ContourValues;
  tau: number;
  /** Real x: typical samples of exp(−Re S) on this contour, from all basins. They set what is negligible. */
  points: Float64Array[];
  /** Further real x to search about, such as typical samples at a smaller τ. */
  others?: Float64Array[];
  seed: string | number;
  /** Nothing can then be crossed, though digits can be lost. */
  staysReal?: boolean;
  /** Paths are followed to a Re S that is higher by this much than where they stop to count. */
  margin?: number;
}

export type { Crossing };

/** Without them there is nothing to cross. */
export function hasSingularOps(problem: Problem): boolean {
  return problem.singularIntegrand;
}

/** The singularities between the real plane and the contour that change the integral, earliest first. */
export function findCrossings(problem: Problem, sweep: Sweep): Crossing[] {
  if (!hasSingularOps(problem)) return [];
  if (sweep.points.length === 0) throw new RangeError('the search for singularities needs samples');
  const found = search(problem, sweep).sort((a, b) => a.tau - b.tau);
  const origins = originsOf(
    problem,
    found.map(({ nodes }) => nodes),
  );
  const crossings = new Map<string, Crossing>();
  found.forEach(({ kind, owner, tau }, index) => {
    const key = JSON.stringify([kind, owner, origins[index]]);
    const name = owner === ACTION ? 'action' : { observable: problem.observables[owner - 1].name };
    if (!crossings.has(key)) crossings.set(key, { kind, owner: name, ...origins[index], tau });
  });
  return [...crossings.values()];
}

function search(problem: Problem, sweep: Sweep): Finding[] {
  const { compiled, contour, tau, points, others = [], seed, staysReal, margin } = sweep;
  const integrand = Integrand.of(problem);
  const paths = new Paths(compiled, contour);
  const lost = lostDigits(integrand, (share) =>
    paths.pathOf(points[Math.floor(share * points.length)], tau, Infinity).at(paths.steps),
  );
  // Rounding errors wind round every cell.
  if (lost.length > 0 || staysReal) return lost;
  const survey = new Survey(integrand, paths, points, tau, margin);
  const findings = new Findings(integrand);
  const lines = new Lines([...points, ...others], problem.periods, Random.fromLabels(seed, 'singularities'));
  const hasWork = (share: number): boolean => survey.spent < share * survey.allowance;
  const alone = new Map<Operand, Gauge>();
  const gaugeOf = (operand: Operand): Gauge => {
    alone.set(operand, alone.get(operand) ?? survey.gaugeOf([operand]));
    return alone.get(operand) as Gauge;
  };
  const dealer = new Dealer(integrand.sorts, findings, lines);

  let telling: [Gauge, Line] | undefined;
  for (let count = 0; count < MOST_LINES && hasWork(1 - REAL_SHARE); count++) {
    const operands = dealer.next();
    if (operands.length === 0) break;
    const gauge = operands.length === 1 ? gaugeOf(operands[0]) : survey.gaugeOf(operands);
    let line: Line;
    if (problem.size === 1) line = lines.whole();
    else if (count % 2 === 0) line = lines.throughSamples();
    else line = lines.alongAxis(lines.pick(gaugeOf(lines.pick(operands)).variables));
    const earliest = earliestOf(findings);
    new Sheet(survey, findings, gauge, line, tau).search((1 - REAL_SHARE) * survey.allowance);
    if (earliestOf(findings) < earliest) telling = [gauge, line];
    if (problem.size === 1 && dealer.hasDealtAll) break;
  }

  const realLimit = survey.spent + REAL_SHARE * survey.allowance;
  for (let descent = 0; descent < DESCENTS; descent++) {
    for (const operand of dealer.next()) {
      if (survey.spent < realLimit) searchRealPlane(survey, findings, gaugeOf(operand), lines, tau);
    }
  }

  // A shorter flow has shorter steps, and so may meet the singularity sooner than these steps did.
  if (telling && earliestOf(findings) > 0) {
    new Sheet(survey, findings, ...telling, earliestOf(findings)).search(
      survey.spent + RETIMING_SHARE * survey.allowance,
    );
  }
  return findings.all;
}

function earliestOf(findings: Findings): number {
  return findings.all.reduce((earliest, { tau }) => Math.min(earliest, tau), Infinity);
}
