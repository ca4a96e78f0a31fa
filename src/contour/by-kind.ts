import * as tf from '@tensorflow/tfjs';
import { kindsOf, type Periods } from '../periods';

/**
 * Vectors with an entry for each variable, where each kind has a formula of its own. That is given the kind's period,
 * which is 0 for the real variables, and a way to pick their entries from a vector. What one kind lacks of the others'
 * vectors is zero.
 */
export function byKind(
  periods: Periods,
  size: number,
  formula: (period: number, own: (vector: tf.Tensor) => tf.Tensor) => tf.Tensor[],
): tf.Tensor[] {
  const kinds = kindsOf(periods, size);
  if (kinds.length === 1) return formula(kinds[0].period, (vector) => vector);
  const parts = kinds.map(({ period, variables }) => formula(period, (vector) => vector.gather(variables)));
  const places = Array<number>(size);
  kinds.flatMap(({ variables }) => variables).forEach((variable, place) => (places[variable] = place));
  return Array.from({ length: Math.max(...parts.map(({ length }) => length)) }, (_, k) =>
    tf.concat(parts.map((part, kind) => part[k] ?? tf.zeros([kinds[kind].variables.length]))).gather(places),
  );
}
