// Valibot schemas whose complaints are one line that names the value, says what it must be, and what it is instead.
import * as v from 'valibot';
import { InputError } from './errors';
import { suggest } from './suggest';

export type Schema<Value> = v.GenericSchema<unknown, Value>;

/** A schema for each field of a type. With `satisfies`, the compiler keeps the two in step. */
export type Entries<Type> = { [Field in keyof Required<Type>]: Schema<Type[Field]> };

/** In a message, this stands for the value's name, such as settings.starts[0].tau. Quoted text never holds it. */
export const NAME = '\0';

const LONGEST_SHOWN = 40;

/** Throws an `InputError` unless the value fits. With no `name`, its fields are named as options. */
export function conform(schema: Schema<unknown>, value: unknown, name = ''): void {
  const [issue] = v.safeParse(schema, value, { abortEarly: true }).issues ?? [];
  if (!issue) return;
  const path = (issue.path ?? []).map(({ key }) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  throw new InputError(issue.message.split(NAME).join(name ? name + path : path.slice(1) || 'the options'));
}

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

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function mustBe(expected: string): (issue: { input: unknown }) => string {
  return ({ input }) =>
    input === undefined
      ? `${NAME} is missing: it must be ${expected}`
      : `${NAME} must be ${expected}, not ${shown(input)}`;
}

/** For a kind of value that Valibot has no schema for. */
export function kind<Value>(expected: string, holds: (value: unknown) => boolean): Schema<Value> {
  return v.custom<Value>(holds, mustBe(expected));
}

/** A rule that spans several fields. `complain` says what is wrong with a value that fits the schema, if anything. */
export function ruled<Value>(
  schema: Schema<Value>,
  complain: (value: Value) => string | undefined | false,
): Schema<Value> {
  return v.pipe(
    schema,
    v.rawCheck(({ dataset, addIssue }) => {
      const message = dataset.typed && complain(dataset.value);
      if (message) addIssue({ message });
    }),
  );
}

export function numberWithin(expected: string, least: number, most = Number.MAX_VALUE): Schema<number> {
  const message = mustBe(expected);
  return v.pipe(v.number(message), v.minValue(least, message), v.maxValue(most, message));
}

export function whole(least: number, most = Number.MAX_SAFE_INTEGER): Schema<number> {
  const message = mustBe(least > Number.MIN_SAFE_INTEGER ? `a whole number from ${least} up` : 'a whole number');
  const isPast = ({ input }: { input: number }): string => `${NAME} is ${input}, past the limit of ${most}`;
  return v.pipe(v.number(message), v.maxValue(most, isPast), v.integer(message), v.minValue(least, message));
}

export const finite = numberWithin('a finite number', -Number.MAX_VALUE);
export const positive = numberWithin('a positive number', Number.MIN_VALUE);
export const fromZero = numberWithin('a finite number from 0 up', 0);
export const boolean: Schema<boolean> = v.boolean(mustBe('true or false'));
export const string: Schema<string> = v.string(mustBe('a text'));

/** Text that can be a path, or a word of a command. */
export function word(expected = 'a text that is not empty'): Schema<string> {
  const message = mustBe(expected);
  return v.pipe(v.string(message), v.nonEmpty(message), v.excludes('\0', message));
}

export function callback<Value>(): Schema<Value> {
  return kind('a function', (value) => typeof value === 'function');
}

/** Any object. Its fields are checked elsewhere. */
export function object<Value>(): Schema<Value> {
  return kind('an object', isObject);
}

export function oneOf<const Choice extends string>(choices: readonly Choice[], noun = NAME): Schema<Choice> {
  return v.picklist(choices, (issue) =>
    typeof issue.input === 'string'
      ? `there is no ${noun} ${JSON.stringify(issue.input)}; ${suggest(issue.input, choices)}`
      : mustBe(`one of ${choices.join(', ')}`)(issue),
  );
}

/** The length is tested first, so that a huge list is refused before it is read. */
export function listOf<Entry>(entry: Schema<Entry>, least = 0, most = Infinity): Schema<Entry[]> {
  const count = least === most ? least : `${least} to ${most}`;
  const fits = (value: unknown): boolean => Array.isArray(value) && value.length >= least && value.length <= most;
  return v.pipe(kind<unknown[]>(most < Infinity ? `a list of ${count} entries` : 'a list', fits), v.array(entry));
}

export function pairOf<Entry>(entry: Schema<Entry>): Schema<[Entry, Entry]> {
  return listOf(entry, 2, 2) as Schema<[Entry, Entry]>;
}

export function recordOf<Entry>(entry: Schema<Entry>): Schema<Record<string, Entry>> {
  return v.pipe(object<Record<string, unknown>>(), v.record(v.string(), entry));
}

type Output<Fields extends v.ObjectEntries> = v.InferOutput<v.ObjectSchema<Fields, undefined>>;

/** An object with these fields. Others are left alone, so that a file may come from a later version. */
export function withFields<Fields extends v.ObjectEntries>(fields: Fields): Schema<Output<Fields>> {
  // Valibot reports a missing field on behalf of the object, but the field's own schema knows what it should be.
  const missing = ({ path }: v.ObjectIssue): string =>
    v.safeParse(fields[path?.[0].key as string], undefined).issues?.[0].message ?? `${NAME} is missing`;
  const schema = v.object(fields, missing);
  return v.pipe(object<v.InferInput<typeof schema>>(), schema);
}

/** An object whose field `tag` says which of the `variants` it must fit. With any other tag, it must fit `other`. */
export function tagged<Value>(
  tag: string,
  variants: Record<string, Schema<unknown>>,
  other: Schema<unknown>,
): Schema<Value> {
  return v.lazy((given) => {
    const name = String(isObject(given) && given[tag]);
    return Object.hasOwn(variants, name) ? variants[name] : other;
  }) as Schema<Value>;
}

/** A function's options. Each may be left out unless it is `needed`, and an unknown name is refused. */
export function optionsOf(entries: Record<string, Schema<unknown>>, needed: readonly string[] = []): Schema<object> {
  const names = Object.keys(entries);
  const known = ruled(object<Record<string, unknown>>(), (given) => {
    const unknown = Object.keys(given).find((name) => given[name] !== undefined && !names.includes(name));
    return unknown !== undefined && `there is no option ${JSON.stringify(unknown)}; ${suggest(unknown, names)}`;
  });
  const fields = names.map((name) => [name, needed.includes(name) ? entries[name] : v.optional(entries[name])]);
  return v.pipe(known as Schema<unknown>, withFields(Object.fromEntries(fields) as v.ObjectEntries));
}
