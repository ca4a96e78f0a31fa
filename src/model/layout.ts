// How a model's fields lie in the sampler's one vector: in their order, each row by row.
import { InputError } from '../errors';
import { Complex, type Pair } from '../graph/complex';
import { wrap } from '../periods';
import { coordinateOf, type DomainMap, domainText, mapOf, mappedPoint, type StoredDomain } from './domains';

/** A field at given parameters, as plain data. */
export interface FieldLayout {
  name: string;
  /** Empty for a scalar. */
  shape: number[];
  domain: StoredDomain;
}

export type Layout = readonly FieldLayout[];

export const ANGLE_PERIOD = 2 * Math.PI;

export function entriesIn({ shape }: Pick<FieldLayout, 'shape'>): number {
  return shape.reduce((product, length) => product * length, 1);
}

export function variablesIn(fields: Layout): number {
  return fields.reduce((sum, field) => sum + entriesIn(field), 0);
}

/** What each variable has from its field. */
export function perVariable<Value>(fields: Layout, of: (field: FieldLayout) => Value): Value[] {
  return fields.flatMap((field) => Array<Value>(entriesIn(field)).fill(of(field)));
}

/** Each variable's period, or 0 where it is no angle. */
export function periodsIn(fields: Layout): number[] {
  return perVariable(fields, ({ domain }) => (domain === 'angle' ? ANGLE_PERIOD : 0));
}

/** Each field's part of a list that has an entry for each variable. */
export function partsOf<Entry>(fields: Layout, entries: readonly Entry[]): Entry[][] {
  let start = 0;
  return fields.map((field) => entries.slice(start, (start += entriesIn(field))));
}

/** Like `r` and `phi[0][2]`. */
export function variableNames(fields: Layout): string[] {
  const withAxis = (names: string[], length: number): string[] =>
    names.flatMap((name) => Array.from({ length }, (_, index) => `${name}[${index}]`));
  return fields.flatMap(({ name, shape }) => shape.reduce(withAxis, [name]));
}

export function mapsOf(fields: Layout): (DomainMap | undefined)[] {
  return perVariable(fields, ({ domain }) => mapOf(domain));
}

/** The fields whose values are not the sampler's coordinates. */
export function boundedFields(fields: Layout = []): FieldLayout[] {
  return fields.filter(({ domain }) => mapOf(domain));
}

/** From the sampler's coordinates to the model's own values. Without fields the two are the same. */
export class OwnValues {
  private readonly maps: (DomainMap | undefined)[];
  private readonly periods: number[];

  constructor(fields: Layout = []) {
    this.maps = mapsOf(fields);
    this.periods = periodsIn(fields);
  }

  /** An angle is taken to within π of zero. */
  real(u: number, variable: number): number {
    if (this.periods[variable]) return wrap(u, this.periods[variable]);
    return this.maps[variable] ? mappedPoint(this.maps[variable], new Complex(u)).value.re : u;
  }

  complex(u: Pair, variable: number): Pair {
    return this.maps[variable] ? mappedPoint(this.maps[variable], Complex.from(u)).value.toJSON() : u;
  }

  realPoint(u: readonly number[]): number[] {
    return u.map((entry, variable) => this.real(entry, variable));
  }

  complexPoint(u: readonly Pair[]): Pair[] {
    return u.map((entry, variable) => this.complex(entry, variable));
  }
}

/** The way back, for a real point that the user gave. `what` names it in a message. */
export function coordinatesOf(fields: Layout | undefined, x: readonly number[], what: string): number[] {
  if (!fields) return [...x];
  const coordinates = mapsOf(fields).map((map, i) => coordinateOf(map, x[i]));
  const stray = coordinates.findIndex((u) => !Number.isFinite(u));
  if (stray < 0) return coordinates;
  const [name, { domain }] = [variableNames(fields)[stray], perVariable(fields, (field) => field)[stray]];
  const allowed = domain === 'positive' ? 'be positive' : `lie strictly inside ${domainText(domain)}`;
  throw new InputError(`${what} has ${name} = ${x[stray]}, but ${name} must ${allowed}`);
}
