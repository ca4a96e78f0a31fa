import type { Engine } from '../compile/targets/engine';
import { InputError } from '../errors';
import { suggest } from '../suggest';

/** Checks of the options that `probe`, `check` and `bench` have in common. */

export function checkOptionNames(options: unknown, names: readonly string[]): void {
  if (typeof options !== 'object' || options === null) throw new InputError('the options must be an object');
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown !== undefined) throw new InputError(`there is no option ${unknown}; ${suggest(unknown, names)}`);
}

export function checkChoice(what: string, value: string, names: readonly string[]): void {
  if (!names.includes(value)) throw new InputError(`there is no ${what} ${value}; ${suggest(String(value), names)}`);
}

export function checkEngine(engine: Engine): void {
  checkChoice('engine', engine, ['wasm', 'native'] satisfies Engine[]);
}
