// Matrices over variables of which some are angles.
import { angularCurvature, isAngle, periodOf, type Periods } from '../periods';
import { factorFromRows, rowsOfFactor, type SparseFactor } from './factor';

/** No angle is wider than its circle, however flat the action is. `least` is the curvature for a period of 2π. */
export function withinCircles(precision: SparseFactor, periods: Periods, least: number): SparseFactor {
  const floorAt = (position: number): number => angularCurvature(least, periodOf(periods, precision.order[position]));
  return { ...precision, diagonal: precision.diagonal.map((value, position) => Math.max(value, floorAt(position))) };
}

/** With no entry that joins an angle to another variable. A real variable's white coordinate then stays as angles wind. */
export function withAnglesApart(factor: SparseFactor, periods: Periods): SparseFactor {
  if (!periods) return factor;
  const isReal = (position: number): boolean => !isAngle(periods, factor.order[position]);
  const rows = rowsOfFactor(factor).map(({ columns, values }, row) => {
    const isKept = (_: number, k: number): boolean => isReal(row) && isReal(columns[k]);
    return { columns: columns.filter(isKept), values: values.filter(isKept) };
  });
  return factorFromRows(factor.order, rows, factor.diagonal);
}
