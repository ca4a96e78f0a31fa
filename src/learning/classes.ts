// Which variables the action treats alike. They share their parameters, so that the count does not grow with the volume.
import { classCount, type Sites } from '../contour/learnt';
import { Random } from '../hmc/random';
import type { CompiledAction, ComplexArray } from '../kernel/compiled-action';
import { hasReals, isAngle, kindsOf, type Periods } from '../periods';
import { mean } from '../stats/descriptive';
import { CLASSES } from './policy';

/** A real point of the start contour, and dS/dz where it lands. */
export interface Reading {
  x: Float64Array;
  z: ComplexArray;
  gradient: ComplexArray;
}

/** None of it depends on the order of the variables or on their units. */
export function sitesOf(action: CompiledAction, periods: Periods, readings: Reading[]): Sites {
  const { classes: found, units } = likenessOf(action, periods);
  const areFew = classCount({ classes: found }) <= CLASSES.most;
  const { centres, scales } = pooled(areFew ? found : [...found.keys()], units, readings);
  const sites = {
    classes: found,
    centres: centres.map((centre, i) => (isAngle(periods, i) ? 0 : centre)),
    scales: scales.map((scale, i) => (isAngle(periods, i) ? units[i] : scale)),
  };
  return areFew ? sites : { ...sites, classes: byPull(sites, periods, readings) };
}

/** The classes, however many, and the units in which their members are alike. No class holds variables of two kinds. */
export function likenessOf(action: CompiledAction, periods: Periods): { classes: number[]; units: number[] } {
  const own = hasReals(periods) ? ownUnits(action) : [];
  const [units, kinds] = [Array<number>(action.size).fill(1), Array<number>(action.size).fill(0)];
  kindsOf(periods, action.size).forEach(({ period, variables }, kind) => {
    for (const i of variables) [units[i], kinds[i]] = [period ? period / (2 * Math.PI) : own[i], kind];
  });
  return { classes: alike(action, units, kinds), units };
}

/** 1/√|Hᵢᵢ| at the origin, with the sign of the slope there. It has no noise, and scales as the variable does. */
export function ownUnits(action: CompiledAction): number[] {
  const { size, pattern } = action;
  if (!pattern && size > CLASSES.denseUpTo) return Array<number>(size).fill(1);
  const origin = new Float64Array(2 * size);
  const { gradient } = action.evaluate(origin);
  return action.hessian(origin).map(({ columns, values }, i) => {
    const at = 2 * columns.indexOf(i);
    const unit = 1 / Math.sqrt(Math.hypot(values[at], values[at + 1]));
    if (!(unit > 0 && unit < Infinity)) return 1;
    return unit * mixed(gradient, i) < -CLASSES.tolerance ? -unit : unit;
  });
}

export function mixed(values: ComplexArray, i: number): number {
  return values[2 * i + 1] + CLASSES.irrational * values[2 * i];
}

/**
 * At a point that is the same within each class, variables that a symmetry exchanges have the same slope. So classes
 * are split by the slope until none splits. Unlike the graph's shape, this sees through a boundary's sign or a gauge.
 */
function alike(action: CompiledAction, units: number[], kinds: number[]): number[] {
  const random = Random.fromLabels('classes');
  let classes = kinds;
  for (let round = 0; round < CLASSES.rounds; round++) {
    const count = classCount({ classes });
    const probes = Array.from({ length: 2 * count }, () => CLASSES.probe * random.uniform());
    const z = Float64Array.from(
      { length: 2 * units.length },
      (_, k) => units[k >> 1] * probes[2 * classes[k >> 1] + (k % 2)],
    );
    const { gradient } = action.evaluate(z);
    const slopes = units
      .map((unit, i) => unit * mixed(gradient, i))
      .map((slope) => (Number.isFinite(slope) ? slope : 0));
    classes = split(classes, slopes);
    if (classCount({ classes }) === count) break;
  }
  return classes;
}

/** Finer classes, within each of which the slopes are equal. */
export function split(classes: number[], slopes: number[]): number[] {
  const gap = CLASSES.tolerance * slopes.reduce((most, slope) => Math.max(most, Math.abs(slope)), 0);
  const order = [...classes.keys()].sort((i, j) => classes[i] - classes[j] || slopes[i] - slopes[j]);
  const finer = classes.map(() => 0);
  order.slice(1).forEach((i, k) => {
    const before = order[k];
    finer[i] = finer[before] + Number(classes[i] !== classes[before] || slopes[i] - slopes[before] > gap);
  });
  return finer;
}

/** The mean and the spread of each class, in each member's units. */
function pooled(classes: number[], units: number[], readings: Reading[]): Omit<Sites, 'classes'> {
  const [counts, sums, squares] = [0, 1, 2].map(() => new Float64Array(classCount({ classes })));
  const overAll = (add: (own: number, value: number) => void): void =>
    readings.forEach(({ x }) => classes.forEach((own, i) => add(own, x[i] / units[i])));
  overAll((own, value) => ([counts[own], sums[own]] = [counts[own] + 1, sums[own] + value]));
  overAll((own, value) => (squares[own] += (value - sums[own] / counts[own]) ** 2));
  return {
    centres: classes.map((own, i) => (units[i] * sums[own]) / counts[own]),
    scales: classes.map((own, i) => units[i] * (Math.sqrt(squares[own] / counts[own]) || 1)),
  };
}

/** Where no symmetry is left, as with random couplings: equal shares of each kind, in the order of their mean Im dS/dz. */
function byPull({ scales }: Sites, periods: Periods, readings: Reading[]): number[] {
  const pulls = scales.map((scale, i) => scale * mean(readings.map(({ gradient }) => gradient[2 * i + 1])));
  const classes = scales.map(() => 0);
  let first = 0;
  for (const { variables } of kindsOf(periods, scales.length)) {
    const count = Math.max(1, Math.floor((CLASSES.most * variables.length) / scales.length));
    variables
      .sort((i, j) => pulls[i] - pulls[j])
      .forEach((i, rank) => (classes[i] = first + Math.floor((rank * count) / variables.length)));
    first += count;
  }
  return classes;
}
