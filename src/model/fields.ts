// Checks the fields that a model declares.
import { InputError } from '../errors';
import { isObject, shown } from '../schema';
import { suggest } from '../suggest';
import type { StoredDomain } from './domains';
import type { FieldLayout } from './layout';
import type { Field, FieldModel, ParamValues } from './model';

export const NAMED_DOMAINS = ['real', 'angle', 'positive'] as const;

const KEYS: (keyof Field)[] = ['shape', 'domain'];
const EXAMPLE = "{ phi: { shape: [4] }, r: { domain: 'positive' } }";

/** A function's argument can name it, an export can bear it, and an object keeps it in its place, unlike a number. */
export const FIELD_NAME = /^(?!__proto__$)[\p{ID_Start}_]\p{ID_Continue}*$/u;

function shapeOf(name: string, shape: unknown = []): number[] {
  if (Array.isArray(shape) && [...shape].every((length) => Number.isInteger(length) && length >= 1)) return [...shape];
  // Such as the undefined that a misspelt parameter leaves.
  const stray = Array.isArray(shape) ? [...shape].filter((length) => typeof length !== 'number') : [];
  const found = stray.length > 0 ? `one that holds ${shown(stray[0])}` : shown(shape);
  throw new InputError(
    `the shape of the field ${name} must be a list of whole numbers from 1 up, such as [4, 4], not ${found}`,
  );
}

function domainOf(name: string, domain: unknown = 'real'): StoredDomain {
  const what = `the domain of the field ${name}`;
  if (typeof domain === 'string') {
    const known = NAMED_DOMAINS.find((choice) => choice === domain);
    if (known) return known;
    throw new InputError(`${what} cannot be '${domain}'; ${suggest(domain, [...NAMED_DOMAINS, '[low, high]'])}`);
  }
  if (!Array.isArray(domain) || domain.length !== 2) {
    throw new InputError(`${what} must be 'real', 'angle', 'positive' or [low, high], not ${shown(domain)}`);
  }
  const [low, high] = domain as [number, number];
  for (const end of [low, high]) {
    if (typeof end === 'number' && !Number.isNaN(end)) continue;
    throw new InputError(`each end of ${what} must be a real number or ±Infinity, not ${shown(end)}`);
  }
  if (low >= high) throw new InputError(`${what}, [${low}, ${high}], is empty: low must be below high`);
  const [first, second] = [low, high].map((end) => (Number.isFinite(end) ? end + 0 : null));
  if (first !== null && second !== null && high - low === Infinity) {
    throw new InputError(`${what} is too wide for 64-bit numbers: write an end that is not there as Infinity`);
  }
  return first === null && second === null ? 'real' : [first, second];
}

function fieldOf(name: string, field: unknown): FieldLayout {
  if (!FIELD_NAME.test(name)) {
    throw new InputError(`a field cannot be named ${JSON.stringify(name)}: name it as a variable, such as phi or A_0`);
  }
  if (!isObject(field)) {
    const example = "{ shape: [4], domain: 'angle' }, or {} for a real scalar";
    throw new InputError(`the field ${name} must be an object, such as ${example}, not ${shown(field)}`);
  }
  const unknown = Object.keys(field).find((key) => !KEYS.includes(key as keyof Field));
  if (unknown !== undefined) throw new InputError(`the field ${name} takes no ${unknown}; ${suggest(unknown, KEYS)}`);
  return { name, shape: shapeOf(name, field.shape), domain: domainOf(name, field.domain) };
}

export function layoutOf(fields: unknown): FieldLayout[] {
  if (fields instanceof Promise) {
    // The mistake is reported here; a later rejection of the promise must not also end the process.
    fields.catch(() => undefined);
    throw new InputError('fields must not be async');
  }
  if (!isObject(fields)) {
    const found =
      fields === undefined ? 'nothing: an arrow function returns an object as () => ({ … })' : shown(fields);
    throw new InputError(`fields must give an object, such as ${EXAMPLE}, not ${found}`);
  }
  // In an object literal this key sets the prototype, and the field would vanish without a word.
  const prototype: unknown = Object.getPrototypeOf(fields);
  if (prototype && !Object.hasOwn(prototype, 'constructor')) fieldOf('__proto__', prototype);
  if (Object.keys(fields).length === 0) throw new InputError(`a model needs at least one field, as in ${EXAMPLE}`);
  return Object.entries(fields).map(([name, field]) => fieldOf(name, field));
}

/** As the model gives them, unchecked. */
export function declaredFields(model: FieldModel, params: ParamValues): unknown {
  return typeof model.fields === 'function' ? model.fields(params) : model.fields;
}

/** What is wrong with the keys of an object that should have an entry for each field, if anything. */
export function keysComplaint(value: object, fields: readonly FieldLayout[]): string | undefined {
  const names = fields.map(({ name }) => name);
  const unknown = Object.keys(value).find((key) => !names.includes(key));
  if (unknown !== undefined) return `returns ${unknown}, which is no field; ${suggest(unknown, names)}`;
  const missing = names.find((name) => !Object.hasOwn(value, name));
  return missing && `must return every field, but leaves out ${missing}`;
}
