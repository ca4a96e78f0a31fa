// What all parts of one search share: the integrand as numbers, its typical size, and the work that is left.
import { Complex } from '../graph/complex';
import { largest } from '../kernel/vectors';
import type { Evaluator } from './evaluator';
import type { Integrand } from './integrand';
import type { Operand } from './operands';
import type { Path, Paths } from './paths';
import { type Point, widthsOf } from './points';

/**
 * The logarithm of the share of the integrand's typical size below which a contribution is left out. With an average
 * phase of 10⁻⁴, which is past what can be sampled, 10⁻⁹ is still only 10⁻⁵ of the result.
 */
export const NEGLIGIBLE = Math.log(1e-9);
/** Enough samples for a size that is needed to a factor of ten. */
const TYPICAL_SAMPLES = 16;
/** High, since a wide basin may hold its share of the weight on a high floor; not the top, which a stuck chain may be. */
const ACTION_QUANTILE = 0.8;
/** The work of a search, in sums or products: some tens of milliseconds. */
const WORK = 4e6;
/** What the bookkeeping round one evaluation, and round each operand in it, costs in that unit. */
const EVALUATION_COST = 600;
const OPERAND_COST = 40;
/** A large model gets this many evaluations whatever they cost, which is still less than a few trajectories do. */
const FEWEST_EVALUATIONS = 400;

/** The integrand at a point. */
export interface Reading {
  operands: Complex[];
  action: Complex;
  /** For each owner, what multiplies exp(−S): 1 for the action itself, and an observable's entries. */
  factors: Complex[][];
}

/** Evaluates some of the operands, and no more than they need. */
export interface Gauge {
  operands: Operand[];
  variables: number[];
  at(z: Point): Complex[];
}

export class Survey {
  /** The samples' spread on the contour, in each variable. */
  readonly widths: Float64Array;
  /** For each owner, the logarithm of the typical modulus of its integrand. */
  readonly logSizes: number[];
  readonly allowance: number;
  spent = 0;
  private readonly ceiling: number;
  /** Each determinant is divided by a value that it once had, so that it stays in range. */
  private readonly logScales = new Map<Operand, number>();

  constructor(
    readonly integrand: Integrand,
    readonly paths: Paths,
    points: Float64Array[],
    tau: number,
    margin = 0,
  ) {
    const count = Math.min(TYPICAL_SAMPLES, points.length);
    const chosen = Array.from({ length: count }, (_, i) => points[Math.floor((i * points.length) / count)]);
    const ends = chosen.map((x) => paths.pathOf(x, tau, Infinity).at(paths.steps));
    const readings = ends.map((z) => this.read(z)).filter(({ action }) => Number.isFinite(action.re));
    const actions = readings.map((reading) => reading.action.re).sort((a, b) => a - b);
    const action = actions[Math.floor(ACTION_QUANTILE * actions.length)] ?? Infinity;
    this.ceiling = action - NEGLIGIBLE + margin;
    this.widths = widthsOf(ends);
    this.logSizes = integrand.owners.map((_, owner) => {
      const sizes = readings.map(({ factors }) => largest(factors[owner])).sort((a, b) => a - b);
      return Math.log(sizes[sizes.length >> 1] ?? 0) - action;
    });
    this.allowance = Math.max(WORK, FEWEST_EVALUATIONS * (integrand.whole.cost + paths.cost));
  }

  pathOf(x: Float64Array, tau: number): Path {
    this.spent += this.paths.cost + EVALUATION_COST;
    return this.paths.pathOf(x, tau, this.ceiling);
  }

  gaugeOf(operands: Operand[]): Gauge {
    const evaluator = this.integrand.evaluatorOf(operands);
    this.spent += this.integrand.whole.cost;
    return { operands, variables: evaluator.variables, at: (z) => this.evaluate(evaluator, operands, z) };
  }

  read(z: Point): Reading {
    const { whole, operands, owners } = this.integrand;
    const values = this.evaluate(whole, operands, z);
    let end = operands.length;
    const [[action], ...observables] = owners.map(({ length }) => values.slice(end, (end += length)));
    return { operands: values.slice(0, operands.length), action, factors: [[new Complex(1)], ...observables] };
  }

  private evaluate(evaluator: Evaluator, operands: Operand[], z: Point): Complex[] {
    this.spent += evaluator.cost + z.length + EVALUATION_COST + OPERAND_COST * operands.length;
    const values = evaluator.at(z);
    operands.forEach((operand, i) => {
      if (operand.shape !== 'determinant') return;
      if (!this.logScales.has(operand) && Number.isFinite(values[i].re)) this.logScales.set(operand, values[i].re);
      values[i] = values[i].sub(this.logScales.get(operand) ?? 0).exp();
    });
    return values;
  }
}
