import { Option } from 'commander';
import { InputError } from '../errors';
import type { ParamValues } from '../model/model';
import { suggest } from '../suggest';
import { parseRealOrComplex, plainText } from './numbers';

/** Reads what was typed after a flag. `what` is the flag, for a message. */
export type Parser<Value> = (typed: string, what: string) => Value;

/** A flag that takes a value, and may be given once. Defaults belong to the API, so it has none. */
export function flag<Value>(usage: string, description: string, parse: Parser<Value>): Option {
  const option = new Option(usage, description);
  const name = option.long as string;
  return option.argParser((typed: string, previous: Value | undefined) => {
    if (previous !== undefined) throw new InputError(`${name} is given twice`);
    return parse(typed, name);
  });
}

/** A path, or any other text that is taken as it is. */
export function parseText(typed: string, what: string): string {
  if (typed === '') throw new InputError(`${what}: the value is missing`);
  if (/^--[a-z]/i.test(typed)) throw new InputError(`${what}: the value is missing before ${typed}`);
  return typed;
}

export function parseChoice<Name extends string>(names: readonly Name[]): Parser<Name> {
  return (typed, what) => {
    const name = parseText(plainText(typed), what) as Name;
    if (!names.includes(name)) throw new InputError(`${what} cannot be '${name}'; ${suggest(name, names)}`);
    return name;
  };
}

/** One of some words, or else what `parse` reads. */
export function parseWordOr<Word extends string, Value>(word: Word, parse: Parser<Value>): Parser<Word | Value> {
  return (typed, what) => (/^[a-z]+$/i.test(plainText(typed)) ? parseChoice([word]) : parse)(typed, what);
}

/** The two sides of `name=value`. `form` shows what is expected. */
export function parseAssignment(typed: string, what: string, form = 'name=value'): [name: string, value: string] {
  const text = plainText(typed);
  const [name, value, ...rest] = text.split('=').map((side) => side.trim());
  if (rest.length > 0) throw new InputError(`${what} takes one ${form} at a time, not '${text}'`);
  if (value === undefined || name === '') {
    throw new InputError(`${what} takes ${form}, in quotes if it has spaces, not '${text}'`);
  }
  return [name, value];
}

function addParameter(typed: string, params: ParamValues = {}): ParamValues {
  const [name, value] = parseAssignment(typed, '--set');
  if (Object.hasOwn(params, name)) throw new InputError(`--set ${name} is given twice`);
  return { ...params, [name]: parseRealOrComplex(value, `--set ${name}`) };
}

/** Gathers the parameters in the field `set`. */
export function setFlag(): Option {
  return new Option('--set <name=value>', 'a parameter, such as mu=0.5 or s=1+2i; repeat the flag for each').argParser(
    addParameter,
  );
}

export function engineFlag(byDefault: string): Option {
  return flag(
    '--engine <name>',
    `wasm, or native for compiled C (default: ${byDefault})`,
    parseChoice(['wasm', 'native']),
  );
}
