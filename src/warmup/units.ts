import { Random } from '../hmc/random';
import { hasReals } from '../periods';
import { mean, median } from '../stats/descriptive';
import { cloud, diagonalMass, leastCurvatures } from './curvature';
import { CURVATURE, SURVEY } from './policy';
import type { Task } from './task';

/**
 * Each variable's own width, in units of 1/√rate, where some are far wider than others. Rows and columns of the Hessian
 * are scaled in turn until all rows are about as long (Ruiz's equilibration), and it is read ever further out. An angle
 * is no wider than its circle, so angles alone need no units.
 */
export function unitsOf(task: Task, rate: number): Float64Array | undefined {
  const { action, problem } = task;
  if (!hasReals(problem.periods) || problem.size === 1) return undefined;
  const random = Random.fromLabels('units', task.seed);
  const least = leastCurvatures(task, SURVEY.leastRate.angle);
  let units: Float64Array = new Float64Array(problem.size).fill(1);
  for (let iteration = 0; iteration < SURVEY.iterations; iteration++) {
    const products = cloud(task, diagonalMass(rate, units))
      .slice(0, CURVATURE.ratePoints)
      .map((z) =>
        action.hessianTimes(
          z,
          z.map((_, k) => units[k >> 1] * random.normal()),
        ),
      );
    const lengths = units.map((unit, i) => {
      const length = median(products.map((row) => Math.hypot(row[2 * i], row[2 * i + 1]) || 0));
      return (unit * Math.max(length, unit * least[i])) / rate;
    });
    // A variable that the Hessian does not see has no scale of its own.
    const logLengths = lengths.map((length) => (length > 0 && length < Infinity ? Math.log(length) : 0));
    const spread = Math.max(...logLengths) - Math.min(...logLengths);
    if (iteration === 0 && spread < Math.log(SURVEY.units.unlike)) return undefined;
    if (mean(logLengths.map(Math.abs)) < SURVEY.units.tolerance && spread < Math.log(SURVEY.units.alike)) break;
    units = units.map(
      (unit, i) => unit * Math.min(Math.exp((-SURVEY.damping * logLengths[i]) / 2), SURVEY.largestFactor),
    );
  }
  return units;
}
