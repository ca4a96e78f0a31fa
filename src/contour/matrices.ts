// The matrices that a contour multiplies by. They are set at run time, and are no part of its graph.
import { Complex } from '../graph/complex';
import { seriesOf } from '../graph/graph';
import type { Multiply } from '../graph/interpret';
import { solve } from '../linear/factor';
import { applySeries, type Series, transposedSeries } from '../linear/series';
import { LINEAR_TERMS } from './learnt';
import type { ContourValues } from './settings';

/** The linear family's M, and then each of its terms alone. Each is followed by its transpose, as routines number them. */
export function seriesIn({ contour }: Pick<ContourValues, 'contour'>): Series[] {
  if (!contour?.matrices) return [];
  const [a, b] = contour.matrices;
  const terms = Array.from({ length: LINEAR_TERMS }, (_, k) => [...Array<number>(k).fill(0), 1]);
  return [contour.theta.slice(-LINEAR_TERMS), ...terms]
    .map((coefficients) => ({ a, b, coefficients, isTransposed: false }))
    .flatMap((series) => [series, transposedSeries(series)]);
}

/** For the interpreter. */
export function multiplying(values: Pick<ContourValues, 'contour' | 'preconditioner'>): Multiply {
  const [{ preconditioner }, series] = [values, seriesIn(values)];
  return (vector, routine) => {
    const [number, parts] = [seriesOf(routine), [vector.map(({ re }) => re), vector.map(({ im }) => im)]];
    if (number !== undefined) return Array.from(applySeries(series[number], parts[0]), (entry) => new Complex(entry));
    const [re, im] = parts.map((part) => (preconditioner ? solve(preconditioner, part) : part));
    return vector.map((_, i) => new Complex(re[i], im[i]));
  };
}
