// Options that the functions on stored runs have in common.
import type { Range } from '../hmc/curve';
import type { AnyModel } from '../model/model';
import { RUN_ENTRIES } from '../run/check-options';
import { type Entries, isObject, kind, type Schema, whole } from '../schema';
import type { Selection } from '../store/selection';

export function objectOrFile<Value = AnyModel>(): Schema<Value | string> {
  return kind("an object or a file's path", (value) => isObject(value) || typeof value === 'string');
}

export const SELECTION_ENTRIES = {
  tau: kind<Range>(
    'a window LO:HI with LO below HI',
    (value) =>
      Array.isArray(value) &&
      value.length === 2 &&
      value.every((end) => typeof end === 'number') &&
      value[0] < value[1],
  ),
  drop: whole(0),
  every: whole(1),
  controlVariates: RUN_ENTRIES.controlVariates,
  signal: RUN_ENTRIES.signal,
} satisfies Entries<Selection>;
