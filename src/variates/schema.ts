// Compiled code indexes memory by these numbers, so a file's copy of them is checked entry by entry.
import * as v from 'valibot';
import {
  boolean,
  finite,
  listOf,
  NAME,
  oneOf,
  pairOf,
  ruled,
  type Schema,
  string,
  tagged,
  whole,
  withFields,
} from '../schema';
import { LOCAL } from './policy';
import type { ComplexMatrix, ControlVariates, Inverse, Term, Variates } from './terms';

export function controlVariatesOfSize(size: number): Schema<ControlVariates> {
  const [index, vector] = [whole(0, size - 1), listOf(finite, 2 * size, 2 * size)];
  const row = ruled(
    withFields({ row: index, columns: listOf(index, 0, size), values: listOf(finite, 0, 2 * size) }),
    ({ columns, values }) => values.length !== 2 * columns.length && `${NAME} must have two values for each column`,
  );
  const matrix: Schema<ComplexMatrix> = listOf(row, 0, size);
  const inverse: Schema<Inverse> = withFields({
    lower: listOf(row, size, size),
    reciprocals: vector,
    steps: listOf(pairOf(pairOf(finite)), 1),
    matrix,
    diagonal: v.optional(vector),
  });
  const highest = Math.max(...LOCAL.powers.flat());
  const kinds: Record<string, Schema<unknown>> = {
    local: withFields({ kind: string, power: whole(-highest, highest), variables: listOf(index, 1, size) }),
    constant: withFields({ kind: string, field: vector }),
    linear: withFields({ kind: string, matrix, divergence: pairOf(finite) }),
    polynomial: withFields({ kind: string, coefficients: listOf(vector, 1, highest + 1) }),
  };
  const term = tagged<Term>('kind', kinds, withFields({ kind: oneOf(Object.keys(kinds), 'kind of term') }));
  const share = v.tuple([whole(0), finite, finite], `${NAME} must be the number of a term, and its coefficient`);
  const fields: Schema<Variates> = withFields({
    areAngles: v.lazy((given) => (Array.isArray(given) ? listOf(boolean, size, size) : boolean)),
    centres: vector,
    scales: listOf(finite, size, size),
    inverse: v.optional(inverse),
    terms: listOf(term),
    combinations: listOf(listOf(share)),
  });
  const variates = ruled(fields, ({ terms, combinations, inverse: given }) => {
    if (combinations.flat().some(([number]) => number >= terms.length))
      return `${NAME}.combinations name a missing term`;
    if (!given?.diagonal && terms.some(({ kind }) => kind === 'polynomial'))
      return `a polynomial term needs ${NAME}.inverse.diagonal`;
    return !given && terms.some(({ kind }) => kind === 'linear') && `a linear term needs ${NAME}.inverse`;
  });
  return withFields({ fittedFor: string, variates: v.optional(variates) });
}
