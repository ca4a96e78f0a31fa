import * as v from 'valibot';
import { LIMITS } from '../limits';
import { finite, isObject, listOf, oneOf, pairOf, positive, type Schema, string, whole, withFields } from '../schema';
import type { StoredBridge, StoredReference } from './bridge';

export function bridgeOfSize(size: number): Schema<StoredBridge> {
  const [point, sizes] = [listOf(finite, size, size), listOf(positive, size, size)];
  const kinds: Record<string, Schema<unknown>> = {
    normal: withFields({ centres: point, widths: sizes }),
    circular: withFields({ centres: point, concentrations: sizes, period: positive }),
  };
  const other = withFields({ kind: oneOf([...Object.keys(kinds), 'mixture'], 'kind of reference') });
  const reference = v.lazy((given) =>
    isObject(given) && Object.hasOwn(kinds, String(given.kind)) ? kinds[String(given.kind)] : other,
  ) as Schema<StoredReference>;
  return withFields({
    reference,
    steps: whole(0, LIMITS.idleTrajectories),
    every: whole(1, LIMITS.idleTrajectories),
    logNorm: finite,
    logFactor: pairOf(finite),
    fittedFor: string,
  });
}
