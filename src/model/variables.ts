import { LIMITS } from '../limits';
import { blame, errorAt } from './blame';
import { declaredFields, layoutOf } from './fields';
import { ANGLE_PERIOD, periodsIn, variablesIn } from './layout';
import { type AnyModel, hasFields, type ParamValues, type VectorModel } from './model';
import type { Problem } from './problem';
import { placeOf } from './source';

type Variables = Pick<Problem, 'size' | 'fields' | 'period' | 'periods'>;

function checkedSize(place: string, size: number): number {
  if (size > LIMITS.variables) throw errorAt(place, `${size} variables are past the limit of ${LIMITS.variables}`);
  if (!Number.isInteger(size) || size < 1) {
    throw errorAt(place, `the number of variables must be a whole number from 1 up, not ${String(size)}`);
  }
  return size;
}

/** What a model's `fields`, or its `size` and `period`, come to at these parameters. */
export function variablesOf(model: AnyModel, params: ParamValues): Variables {
  const place = placeOf(model);
  if (!hasFields(model)) {
    const { period } = model;
    const size = checkedSize(
      place,
      blame(`${place}, in size`, () => (model as VectorModel).size(params)),
    );
    return { size, period, periods: period === undefined ? undefined : Array<number>(size).fill(period) };
  }
  const declared = blame(`${place}, in fields`, () => declaredFields(model, params));
  const fields = blame(place, () => layoutOf(declared));
  const size = checkedSize(place, variablesIn(fields));
  const periods = periodsIn(fields);
  return {
    size,
    fields,
    period: periods.every(Boolean) ? ANGLE_PERIOD : undefined,
    periods: periods.some(Boolean) ? periods : undefined,
  };
}
