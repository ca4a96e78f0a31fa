// The values of parameters, real or complex.
import { InputError } from '../errors';
import { Complex, type Pair } from '../graph/complex';
import { isObject, shown } from '../schema';
import { suggest } from '../suggest';
import type { AnyModel, GivenParams, Params, ParamValues } from './model';

type Value = ParamValues[string];

export function isFinitePair(value: unknown): value is Pair {
  return Array.isArray(value) && value.length === 2 && [...value].every(Number.isFinite);
}

/** Like `0.5` or `1-0.5i`, as --set reads it. */
export function paramText(value: Value, partText: (part: number) => string = String): string {
  if (typeof value === 'number') return partText(value);
  const [re, im] = value;
  return `${partText(re)}${im < 0 ? '-' : '+'}${partText(Math.abs(im))}i`;
}

export function isSameValue(one: Value, other: Value): boolean {
  return Complex.from(one).sub(Complex.from(other)).abs() === 0;
}

/** A copy for a result. Programs read a result's parameters as numbers, so its type does not tell of the pairs. */
export function reportedParams(params: Readonly<ParamValues>): Params {
  return structuredClone(params) as Params;
}

function valueFor(name: string, given: unknown, isComplex: boolean): Value {
  // A notebook's cells run in a context of their own, where `instanceof` cannot be relied on.
  const pair = typeof given === 'number' ? [given, 0] : isObject(given) ? [given.re, given.im] : given;
  if (!isFinitePair(pair)) {
    const expected = isComplex ? 'a finite number, [re, im] or a Complex' : 'a finite number';
    const found = typeof given === 'string' ? `the text '${given}'` : shown(given);
    throw new InputError(`the parameter ${name} must be ${expected}, not ${found}`);
  }
  // JSON has no −0, so a run that was given one could not be told again from its result.
  if (isComplex) return Object.freeze([pair[0] + 0, pair[1] + 0] as const);
  if (pair[1] === 0) return pair[0];
  throw new InputError(
    `the parameter ${name} is real, so it cannot be ${paramText(pair)}: a complex parameter has a default [re, im]`,
  );
}

/** The defaults, with the given values in their place. Each value has the form of its default. */
export function resolveParams(model: AnyModel, given: GivenParams): ParamValues {
  if (!isObject(given)) throw new InputError('the parameters must be an object, such as { mu: 0.5 }');
  const chosen = new Map(Object.entries(given).filter(([, value]) => value !== undefined));
  for (const name of chosen.keys()) {
    if (!Object.hasOwn(model.params, name)) {
      throw new InputError(`${model.name} has no parameter ${name}; ${suggest(name, Object.keys(model.params))}`);
    }
  }
  const values = Object.entries<Value>(model.params).map(([name, byDefault]) => [
    name,
    valueFor(name, chosen.has(name) ? chosen.get(name) : byDefault, typeof byDefault !== 'number'),
  ]);
  return Object.freeze(Object.fromEntries(values));
}
