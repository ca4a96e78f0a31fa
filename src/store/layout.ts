// Runs of one sampler may differ in what their rows hold after the observables.
import { COLUMN, type Extras, type ObservableShape, rowWidth } from '../stats/samples';

/** The same samples with other extras. An observable that had no control variate is its own improved value. */
export function relaid(
  rows: Float64Array,
  observables: readonly ObservableShape[],
  from: Extras,
  to: Extras,
): Float64Array {
  if (!from.improved === !to.improved && !from.bridged === !to.bridged) return rows;
  const [plain, before, after] = [{}, from, to].map((extras) => rowWidth(observables, extras));
  const sources = Int32Array.from({ length: after }, (_, column) => {
    if (to.bridged && column >= after - 2) return column + before - after;
    return column < plain || from.improved ? column : column - plain + COLUMN.observables;
  });
  const result = new Float64Array((rows.length / before) * after);
  for (let row = 0, at = 0; row < rows.length; row += before) {
    for (let column = 0; column < after; column++) result[at++] = rows[row + sources[column]];
  }
  return result;
}
