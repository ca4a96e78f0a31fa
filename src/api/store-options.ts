import { checkOptionsAlone } from '../run/check-options';
import { type Check, isObject, optional, satisfying, whole } from '../run/check-values';
import type { RunOptions } from '../run/options';
import { checkOptionNames } from './probe-options';

/** Checks of the options of the functions on stored runs. */

export const text = satisfying(
  'a text that is not empty',
  (value) => typeof value === 'string' && value !== '' && !value.includes('\0'),
);
export const objectOrFile = satisfying(
  "an object or a file's path",
  (value) => isObject(value) || typeof value === 'string',
);

export const SELECTION_CHECKS = {
  tau: satisfying(
    'a window LO:HI with LO below HI',
    (value) =>
      Array.isArray(value) &&
      value.length === 2 &&
      value.every((end) => typeof end === 'number') &&
      value[0] < value[1],
  ),
  drop: whole(0),
  every: whole(1),
};

/** `own` has the checks of a function's own options. `shared` names those that mean what they do for `sample`. */
export function checkStoreOptions(
  options: object,
  own: Record<string, Check>,
  shared: readonly (keyof RunOptions)[],
): void {
  checkOptionNames(options, [...Object.keys(own), ...shared]);
  const given = options as Record<string, unknown>;
  for (const [name, check] of Object.entries(own)) optional(check)(given[name], name);
  checkOptionsAlone(Object.fromEntries(shared.map((name) => [name, given[name]])));
}
