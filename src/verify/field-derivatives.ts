// Hand derivatives are written in the fields' own values. The chain rule carries them to the sampler's coordinates.
import { Complex } from '../graph/complex';
import { blame, errorAt } from '../model/blame';
import { type MappedPoint, mappedPoint } from '../model/domains';
import { keysComplaint } from '../model/fields';
import { guardedFields } from '../model/guard';
import { boundedFields, entriesIn, type Layout, mapsOf, partsOf } from '../model/layout';
import type { FieldDerivatives, FieldNumbers, ParamValues } from '../model/model';
import { isObject } from '../schema';
import type { Derivatives } from './derivatives';

/** What a model gave, if it is so many complex numbers. */
export function complexList(given: unknown, length: number): Complex[] | undefined {
  const isComplex = (entry?: Partial<Complex>): entry is Complex =>
    typeof entry?.re === 'number' && typeof entry.im === 'number';
  if (!Array.isArray(given) || given.length !== length || ![...given].every(isComplex)) return undefined;
  return given.map(({ re, im }: Complex) => new Complex(re, im));
}

function flattened(given: unknown, fields: Layout, fault: (what: string) => Error): Complex[] {
  if (!isObject(given)) throw fault(`must return an object, as { ${fields.map(({ name }) => name).join(', ')} }`);
  const complaint = keysComplaint(given, fields);
  if (complaint) throw fault(complaint);
  return fields.flatMap((field) => {
    const [isScalar, length] = [field.shape.length === 0, entriesIn(field)];
    const entries = complexList(isScalar ? [given[field.name]] : given[field.name], length);
    if (entries) return entries;
    throw fault(`must return ${field.name} as ${isScalar ? 'a Complex' : `an array of ${length} Complex numbers`}`);
  });
}

/** Of S(x(u)) − Σ log(dx/du). */
export function fieldDerivatives(
  derivatives: FieldDerivatives,
  params: ParamValues,
  fields: Layout,
  place: string,
): Pick<Derivatives, 'gradient' | 'hessianTimes'> {
  const maps = mapsOf(fields);
  const isBounded = boundedFields(fields).length > 0;
  const named = (entries: Complex[]): FieldNumbers =>
    guardedFields(
      fields,
      partsOf(fields, entries).map((part, k) => (fields[k].shape.length === 0 ? part[0] : part)),
    );
  const checked = (name: keyof FieldDerivatives, compute: () => unknown): Complex[] =>
    flattened(blame(`${place}, in derivatives.${name}`, compute), fields, (what) =>
      errorAt(place, `derivatives.${name} ${what}`),
    );
  const pointAt = (u: Complex[]): MappedPoint[] => u.map((entry, i) => mappedPoint(maps[i], entry));
  const valuesAt = (point: MappedPoint[]): FieldNumbers => named(point.map(({ value }) => value));
  const gradientAt = (point: MappedPoint[]): Complex[] =>
    checked('gradient', () => derivatives.gradient(valuesAt(point), params));
  return {
    gradient(u) {
      const point = pointAt(u);
      return gradientAt(point).map((entry, i) => entry.mul(point[i].slope).sub(point[i].logSlopeDerivatives[0]));
    },
    hessianTimes(u, vector) {
      const point = pointAt(u);
      const stretched = named(vector.map((entry, i) => entry.mul(point[i].slope)));
      const product = checked('hessianTimes', () => derivatives.hessianTimes(valuesAt(point), stretched, params));
      if (!isBounded) return product;
      return gradientAt(point).map((gradient, i) => {
        const {
          slope,
          logSlopeDerivatives: [first, second],
        } = point[i];
        const bend = gradient.mul(slope).mul(first).sub(second);
        return product[i].mul(slope).add(bend.mul(vector[i]));
      });
    },
  };
}
