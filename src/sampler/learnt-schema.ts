// Compiled code indexes memory by what warm-up has learnt, so a file's copy of that is checked entry by entry.
import * as v from 'valibot';
import {
  FAMILY_NAMES,
  type LearntContour,
  type Link,
  MATRIX_COUNTS,
  STAND_IN,
  type StandIn,
  termCount,
} from '../contour/learnt';
import { areDisjoint, type Plane, type Symmetry } from '../hmc/symmetry';
import {
  type Entries,
  finite,
  listOf,
  NAME,
  oneOf,
  pairOf,
  positive,
  ruled,
  type Schema,
  whole,
  withFields,
} from '../schema';

const scale = ruled(finite, (value) => value === 0 && `${NAME} must not be 0`);

export function contourOfSize(size: number): Schema<LearntContour> {
  const index = whole(0, size - 1);
  const row = ruled(
    withFields({ columns: listOf(index, 0, size), values: listOf(finite, 0, size) }),
    ({ columns, values }) => columns.length !== values.length && `${NAME}.columns and values differ in length`,
  );
  const link = ruled(
    listOf(whole(0, size * size), 3, 3) as Schema<Link>,
    ([lifted, source]) => !(source < size && lifted < size) && `${NAME} must name two variables, and a class`,
  );
  const entries = {
    family: oneOf(FAMILY_NAMES, 'family of contours'),
    classes: listOf(index, size, size),
    centres: listOf(finite, size, size),
    scales: listOf(scale, size, size),
    links: v.optional(listOf(link)),
    theta: listOf(finite),
    matrices: v.optional(listOf(listOf(row, size, size))),
    history: v.optional(listOf(finite)),
  } satisfies Entries<LearntContour>;
  return ruled(withFields(entries), ({ family, links = [], matrices = [] }) => {
    if (family === 'neighbours' && links.length === 0) return `the neighbours family needs ${NAME}.links`;
    // The formula for the determinant holds only if the Jacobian is triangular, in some order of the variables.
    if (formLoop(links, size)) return `${NAME}.links must not lead from a variable back to itself`;
    const wanted = MATRIX_COUNTS[family];
    return matrices.length !== wanted && `the ${family} family has ${wanted} ${NAME}.matrices, not ${matrices.length}`;
  });
}

/** Variables with no source left are taken away one by one. Those of a loop never are. */
function formLoop(links: Link[], size: number): boolean {
  const [sources, lifts] = [new Int32Array(size), Array.from({ length: size }, (): number[] => [])];
  for (const [lifted, source] of links) {
    sources[lifted]++;
    lifts[source].push(lifted);
  }
  const free = [...sources.keys()].filter((i) => sources[i] === 0);
  for (const source of free) for (const lifted of lifts[source]) if (--sources[lifted] === 0) free.push(lifted);
  return free.length < size;
}

export function standInOfSize(size: number): Schema<StandIn> {
  const entries = {
    pairs: listOf(pairOf(whole(0, size - 1))),
    centres: listOf(finite, size, size),
    scales: listOf(scale, size, size),
    coefficients: listOf(finite),
    bound: positive,
  } satisfies Entries<StandIn>;
  return ruled(withFields(entries), ({ pairs, coefficients: { length } }) => {
    const wanted = STAND_IN.tauPowers * termCount(size, pairs);
    return length !== wanted && `${NAME}.coefficients must have ${wanted} entries, not ${length}`;
  });
}

export function symmetryOfSize(size: number): Schema<Symmetry> {
  const isVariable = (i: number): boolean => Number.isInteger(i) && i >= 0 && i < size;
  const plane = ruled(
    listOf(finite, 3, 3) as Schema<Plane>,
    ([first, second]) => !(isVariable(first) && isVariable(second)) && `${NAME} must name two variables, and a rate`,
  );
  // Otherwise a turn could not be undone, and would be no exact move.
  const rotation = ruled(listOf(plane), (planes) => !areDisjoint(planes) && `${NAME} must name no variable twice`);
  return withFields({ units: listOf(positive, size, size), rotations: listOf(rotation, 1, size) });
}
