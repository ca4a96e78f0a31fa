import { LIMITS } from '../limits';
import {
  finite,
  fromZero,
  listOf,
  oneOf,
  pairOf,
  positive,
  type Schema,
  string,
  tagged,
  whole,
  withFields,
} from '../schema';
import type { StoredBridge, StoredReference } from './bridge';

export function bridgeOfSize(size: number): Schema<StoredBridge> {
  const [point, sizes] = [listOf(finite, size, size), listOf(positive, size, size)];
  const kinds: Record<string, Schema<unknown>> = {
    normal: withFields({ centres: point, widths: sizes }),
    circular: withFields({ centres: point, concentrations: sizes, period: positive }),
    products: withFields({
      periods: listOf(fromZero, size, size),
      products: listOf(withFields({ share: positive, centres: point, concentrations: sizes }), 1, LIMITS.components),
    }),
  };
  const other = withFields({ kind: oneOf([...Object.keys(kinds), 'mixture'], 'kind of reference') });
  return withFields({
    reference: tagged<StoredReference>('kind', kinds, other),
    steps: whole(0, LIMITS.idleTrajectories),
    every: whole(1, LIMITS.idleTrajectories),
    logNorm: finite,
    logFactor: pairOf(finite),
    fittedFor: string,
  });
}
