// A variable is real, or an angle. A real one can run away, and has a scale that must be found. An angle has neither
// trouble, but whatever reads it must come back to itself after a turn.

/** Each variable's period, or 0 where it is real. Absent where all are. */
export type Periods = readonly number[] | undefined;

export function periodOf(periods: Periods, variable: number): number {
  return periods?.[variable] ?? 0;
}

export function isAngle(periods: Periods, variable: number): boolean {
  return periodOf(periods, variable) > 0;
}

export function hasReals(periods: Periods): boolean {
  return periods?.includes(0) ?? true;
}

/** The period of all variables, if they are angles that share one. */
export function commonPeriod(periods: Periods): number | undefined {
  return periods?.every((period) => period === periods[0]) ? periods[0] || undefined : undefined;
}

/** The variables of each period that occurs, with 0 for the real ones. */
export function kindsOf(periods: Periods, size: number): { period: number; variables: number[] }[] {
  const all = [...Array(size).keys()];
  return [...new Set(periods ?? [0])].map((period) => ({
    period,
    variables: all.filter((i) => periodOf(periods, i) === period),
  }));
}

/** The nearest to zero of the numbers that differ from `value` by whole periods. With no period, that is itself. */
export function wrap(value: number, period: number): number {
  return period ? value - period * Math.round(value / period) : value;
}

/** A curvature that is given for an angle of period 2π, for this period. It is 0 for a real variable. */
export function angularCurvature(curvature: number, period: number): number {
  return period ? curvature * ((2 * Math.PI) / period) ** 2 : 0;
}

/** With 0 in the place of each angle. */
export function realPart(vector: Float64Array, periods: Periods): Float64Array {
  return periods ? vector.map((value, i) => (periods[i] ? 0 : value)) : vector;
}

/** The point, with each angle drawn anywhere on its circle. */
export function scatterAngles(x: Float64Array, periods: Periods, random: { uniform(): number }): Float64Array {
  return periods ? x.map((value, i) => (periods[i] ? periods[i] * (random.uniform() - 1 / 2) : value)) : x;
}
