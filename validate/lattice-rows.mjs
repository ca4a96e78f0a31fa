import { readFileSync } from 'node:fs';
import { deviation } from '../dist/index.js';
import { pathOf } from './support.mjs';

/** From transfer matrices and closed forms. Rows with `errors` come from complex Langevin. */
const ROWS = JSON.parse(readFileSync(pathOf('../test/reference/lattice.json'), 'utf8'));

/** The first with these parameters, if there is one. */
export function latticeRow(model, params) {
  return ROWS.find(
    (row) => row.model === model && Object.entries(params).every(([name, value]) => row.params[name] === value),
  );
}

/** The largest distance of any entry from a row's values, in errors. The row's own error counts too. */
export function offReference({ observables }, { values, errors = {} }) {
  const entries = (pairs) => (Array.isArray(pairs[0]) ? pairs : [pairs]);
  return Math.max(
    ...Object.entries(values).flatMap(([name, exact]) => {
      const [found, error] = [observables[name].value, observables[name].error].map(entries);
      return entries(exact).map((value, k) =>
        deviation(found[k], [Math.hypot(error[k][0] ?? Infinity, errors[name] ?? 0), error[k][1] ?? Infinity], value),
      );
    }),
  );
}
