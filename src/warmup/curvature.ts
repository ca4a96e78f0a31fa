// What the Hessian says of the action's scales.
import { localRate } from '../basins/rate';
import { Random } from '../hmc/random';
import type { CompiledAction, ComplexArray } from '../kernel/compiled-action';
import { Rates } from '../kernel/preconditioner';
import { fromReal } from '../kernel/vectors';
import { fromWhite, scalarFactor, type SparseFactor } from '../linear/factor';
import { mapsOf } from '../model/layout';
import { angularCurvature, commonPeriod, periodOf } from '../periods';
import { median } from '../stats/descriptive';
import { originOf } from './origin';
import { countFor, CURVATURE } from './policy';
import type { Task } from './task';

export interface Scales {
  /** The rate of the plain flow's fastest mode. */
  rate: number;
  /** Where variables differ widely in scale: each one's width, in units of 1/√rate. */
  units?: Float64Array;
  /** The whole spectrum, in those units, found when it is first asked for. Nothing, where the matrix is too large to factor. */
  rates(): Rates | undefined;
}

export function normalVector(random: Random, size: number): Float64Array {
  return Float64Array.from({ length: size }, () => random.normal());
}

/** The precision matrix of independent variables with these widths. */
export function diagonalMass(rate: number, units: Float64Array): SparseFactor {
  return { ...scalarFactor(units.length), diagonal: units.map((unit) => rate / unit ** 2) };
}

/** All that is known before any walker has moved. */
export function firstMass({ problem }: Task, { rate, units }: Pick<Scales, 'rate' | 'units'>): SparseFactor {
  return units ? diagonalMass(rate, units) : scalarFactor(problem.size, rate);
}

export function hessianPoints({ problem }: Task): number {
  return countFor(CURVATURE.points, problem.size);
}

/** Real points about the origin, as widely spread as a Gaussian of this precision matrix. */
export function cloud(task: Task, precision: SparseFactor): ComplexArray[] {
  const { size } = task.problem;
  const [origin, random] = [originOf(task), Random.fromLabels('survey', task.seed)];
  return Array.from({ length: hessianPoints(task) }, () => {
    const x = fromWhite(precision, normalVector(random, size));
    return fromReal(x.map((offset, i) => origin[i] + offset));
  });
}

export function typicalRate(action: CompiledAction, points: ComplexArray[]): number {
  return median(points.slice(0, CURVATURE.ratePoints).map((z) => localRate(action, z)));
}

/**
 * `least` for each variable that has no unit, and 0 for the rest, which may be as wide as they like. An angle has none.
 * Nor has the coordinate of a bounded field, which is a logarithm: its curvature dies away or overflows within some
 * tens, so no search for its scale may go there.
 */
export function leastCurvatures({ problem: { size, periods, fields } }: Task, least: number): number[] {
  const maps = mapsOf(fields ?? []);
  return Array.from({ length: size }, (_, i) => (maps[i] ? least : angularCurvature(least, periodOf(periods, i))));
}

/** Where all variables are alike angles, the preconditioner's own floor serves. */
export function ratesAt(task: Task, points: ComplexArray[], units?: Float64Array): Rates {
  const floors = commonPeriod(task.problem.periods) ? [] : leastCurvatures(task, CURVATURE.slowestAngle);
  return new Rates(task.action, points, units, floors);
}

/** B ≈ |H| at these points, or a multiple of the unit matrix where that cannot be had. */
export function preconditionerAt(task: Task, scales: Scales, points?: ComplexArray[]): SparseFactor {
  const slowestAngle = angularCurvature(CURVATURE.slowestAngle, commonPeriod(task.problem.periods) ?? 0);
  const floor = Math.max(CURVATURE.slowestShare * scales.rate, slowestAngle);
  const fallback = firstMass(task, scales);
  const rates = scales.rates();
  if (!rates) return fallback;
  // The slow modes are wide, and the curvature out there is what counts for them.
  const where = points ?? cloud(task, rates.preconditioner(floor) ?? fallback);
  return ratesAt(task, where, scales.units).preconditioner(floor) ?? fallback;
}
