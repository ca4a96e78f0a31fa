import { InputError } from '../errors';
import { isObject } from '../schema';
import { suggest } from '../suggest';
import type { Model, Params, TensorFunction } from './model';

interface Field {
  required: boolean;
  expected: string;
  accepts(value: unknown): boolean;
}

const isFunction = (value: unknown): boolean => typeof value === 'function';

const FIELDS: Record<keyof Model, Field> = {
  name: { required: true, expected: 'a string', accepts: (value) => typeof value === 'string' && value !== '' },
  description: { required: false, expected: 'a string', accepts: (value) => typeof value === 'string' },
  params: { required: true, expected: 'an object of defaults, such as { mu: 0.5 } or {}', accepts: isObject },
  size: { required: true, expected: 'a function, such as ({ n }) => n', accepts: isFunction },
  action: { required: true, expected: 'a function of z and the parameters', accepts: isFunction },
  observables: { required: true, expected: 'an object of functions, such as { x: (z) => z.sum() }', accepts: isObject },
  derived: {
    required: false,
    expected: 'an object of functions of the means, such as { variance: ({ x, x2 }) => x2.sub(x.square()) }',
    accepts: isObject,
  },
  period: {
    required: false,
    expected: 'a positive number, such as 2 * Math.PI',
    accepts: (value) => Number.isFinite(value) && (value as number) > 0,
  },
  contour: { required: false, expected: 'a function of x and the parameters', accepts: isFunction },
  derivatives: {
    required: false,
    expected: 'an object with the functions gradient and hessianTimes',
    accepts: (value) => isObject(value) && isFunction(value.gradient) && isFunction(value.hessianTimes),
  },
  exact: { required: false, expected: 'a function of the parameters', accepts: isFunction },
  validate: { required: false, expected: 'a function of the parameters', accepts: isFunction },
};

export function assertObservables(observables: object): asserts observables is Record<string, TensorFunction> {
  // In an object literal this key sets the prototype, and the observable would vanish without a word.
  if (isFunction(Object.getPrototypeOf(observables))) {
    throw new InputError("write an observable named __proto__ with brackets, as ['__proto__']");
  }
  if (Object.keys(observables).length === 0) throw new InputError('a model needs at least one observable');
  for (const [name, observable] of Object.entries(observables)) {
    if (!isFunction(observable)) throw new InputError(`the observable ${name} must be a function of z`);
  }
}

export function assertModel(model: unknown): asserts model is Model {
  if (!isObject(model)) throw new InputError('a model is an object, as defineModel({ … }) gives');
  for (const key of Object.keys(model)) {
    if (!Object.hasOwn(FIELDS, key)) {
      throw new InputError(`a model has no field ${key}; ${suggest(key, Object.keys(FIELDS))}`);
    }
  }
  for (const [key, { required, expected, accepts }] of Object.entries(FIELDS)) {
    if (model[key] === undefined ? required : !accepts(model[key])) {
      throw new InputError(
        `the model's ${key} ${model[key] === undefined ? 'is missing: it ' : ''}must be ${expected}`,
      );
    }
  }
  for (const [name, value] of Object.entries(model.params as object)) {
    if (!Number.isFinite(value)) throw new InputError(`the default of the parameter ${name} must be a finite number`);
  }
  assertObservables(model.observables as object);
  for (const [name, derived] of Object.entries(model.derived ?? {})) {
    if (!isFunction(derived)) throw new InputError(`the derived quantity ${name} must be a function of the means`);
    if (Object.hasOwn(model.observables as object, name)) {
      throw new InputError(`${name} is both an observable and a derived quantity: rename one of them`);
    }
  }
}

/** Checks the form of a model and returns it. The names of the parameters are inferred from `params`. */
export function defineModel<P extends Params>(model: Model<P>): Model<P> {
  assertModel(model as unknown);
  return model;
}
