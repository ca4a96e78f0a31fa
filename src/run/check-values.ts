import { InputError } from '../errors';
import { suggest } from '../suggest';

/** Throws an `InputError` that names the value, unless it is of the right kind. */
export type Check = (value: unknown, name: string) => void;

const LONGEST_SHOWN = 40;

/** A value as a one-line message can quote it. */
export function shown(value: unknown): string {
  if (typeof value === 'string') {
    return `the text ${JSON.stringify(value.length > LONGEST_SHOWN ? `${value.slice(0, LONGEST_SHOWN)}…` : value)}`;
  }
  if (Array.isArray(value)) {
    const isBrief = value.length <= 4 && value.every((entry) => typeof entry === 'number');
    return isBrief ? `[${value.join(', ')}]` : `a list of ${value.length}`;
  }
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `the bigint ${value}`;
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function refuse(name: string, expected: string, value: unknown): never {
  if (value === undefined) throw new InputError(`${name} is missing: it must be ${expected}`);
  throw new InputError(`${name} must be ${expected}, not ${shown(value)}`);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function satisfying(expected: string, holds: (value: unknown) => boolean): Check {
  return (value, name) => {
    if (!holds(value)) refuse(name, expected, value);
  };
}

export function numberWhere(expected: string, holds: (value: number) => boolean): Check {
  return satisfying(expected, (value) => Number.isFinite(value) && holds(value as number));
}

export const finite = numberWhere('a finite number', () => true);
export const positive = numberWhere('a positive number', (value) => value > 0);
export const boolean = satisfying('true or false', (value) => typeof value === 'boolean');
export const object = satisfying('an object', isObject);

export function whole(least: number, most = Number.MAX_SAFE_INTEGER): Check {
  return (value, name) => {
    if (typeof value === 'number' && value > most)
      throw new InputError(`${name} is ${value}, past the limit of ${most}`);
    if (!Number.isInteger(value) || (value as number) < least) refuse(name, `a whole number from ${least} up`, value);
  };
}

export function oneOf(choices: readonly string[]): Check {
  return (value, name) => {
    if (typeof value !== 'string') refuse(name, `one of ${choices.join(', ')}`, value);
    if (choices.includes(value)) return;
    throw new InputError(`there is no ${name} ${JSON.stringify(value)}; ${suggest(value, choices)}`);
  };
}

export function optional(check: Check): Check {
  return (value, name) => {
    if (value !== undefined) check(value, name);
  };
}

export function listOf(entry: Check, least: number, most = least): Check {
  return (value, name) => {
    if (!Array.isArray(value) || value.length < least || value.length > most) {
      refuse(name, `a list of ${least === most ? least : `${least} to ${most}`} entries`, value);
    }
    // Unlike `forEach`, this visits the holes of a sparse array.
    for (let index = 0; index < value.length; index++) entry(value[index], `${name}[${index}]`);
  };
}

/** An object with these fields. Others are left alone. */
export function withFields(fields: Record<string, Check>): Check {
  return (value, name) => {
    if (!isObject(value)) refuse(name, 'an object', value);
    for (const [field, check] of Object.entries(fields)) check(value[field], `${name}.${field}`);
  };
}
