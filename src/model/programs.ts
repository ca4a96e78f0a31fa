import * as tf from '@tensorflow/tfjs';
import { InputError } from '../errors';
import { suggest } from '../suggest';
import { blame, errorAt } from './blame';
import type { Model, Params, TensorFunction } from './model';
import { withActionDerivative } from './response';
import { placeOf } from './source';

function describe(value: unknown): string {
  if (value instanceof Promise) return 'a promise: it must not be async';
  if (Array.isArray(value)) return 'an array: tf.stack makes a tensor of it';
  return value === undefined ? 'nothing: is a return missing?' : `a value of type ${typeof value}`;
}

/** A model's tfjs programs at given parameters, with their results checked. They run inside a trace. */
export class Programs {
  /** The parameters that `response` has been asked for so far. */
  readonly responses = new Set<string>();
  readonly place: string;

  constructor(
    readonly model: Model,
    readonly params: Params,
  ) {
    this.place = placeOf(model);
  }

  action(z: tf.Tensor, params = this.params, explain?: (cause: string) => string): tf.Tensor {
    const value = this.call('the action', () => this.model.action(z as tf.Tensor1D, params), explain);
    if (value.size !== 1) {
      throw errorAt(this.place, `the action must return a scalar, not the shape [${value.shape}]: is .sum() missing?`);
    }
    return tf.reshape(value, []);
  }

  contour(x: tf.Tensor): tf.Tensor {
    const z = this.call('the contour', () => this.model.contour?.(x as tf.Tensor1D, this.params));
    if (!tf.util.arraysEqual(z.shape, x.shape)) {
      throw errorAt(this.place, `the contour must return the shape of x, [${x.shape}], not [${z.shape}]`);
    }
    return z;
  }

  /** Each observable, as a scalar or a vector. */
  observables(z: tf.Tensor): tf.Tensor[] {
    const observe = ([name, observable]: [string, TensorFunction]): tf.Tensor =>
      this.scalarOrVector(`the observable ${name}`, () => observable(z as tf.Tensor1D, this.params));
    return withActionDerivative(this.derivative.bind(this), () => Object.entries(this.model.observables).map(observe));
  }

  /** Each derived quantity, likewise. */
  derived(means: Record<string, tf.Tensor>): tf.Tensor[] {
    const guarded = new Proxy(means, {
      get(known, name) {
        if (typeof name === 'symbol' || Object.hasOwn(known, name)) return known[name as string];
        throw new InputError(`there is no observable ${name}; ${suggest(name, Object.keys(known))}`);
      },
    });
    return Object.entries(this.model.derived ?? {}).map(([name, derive]) =>
      this.scalarOrVector(`the derived quantity ${name}`, () => derive(guarded, this.params)),
    );
  }

  /** ∂S/∂parameter. */
  derivative(parameter: string, z: tf.Tensor, params = this.params): tf.Tensor {
    const what = `response('${parameter}')`;
    if (!Object.hasOwn(params, parameter)) {
      throw new InputError(`${what} names no parameter; ${suggest(String(parameter), Object.keys(params))}`);
    }
    this.responses.add(parameter);
    const explain = (cause: string): string =>
      `${what} passes ${parameter} to the action as a tfjs scalar, so use tfjs ops on it, ` +
      `such as tf.exp(${parameter}) for Math.exp(${parameter}) (${cause})`;
    const action = (value: tf.Tensor): tf.Tensor =>
      this.action(z, { ...params, [parameter]: value as unknown as number }, explain);
    return tf.grad(action)(tf.scalar(params[parameter]));
  }

  private scalarOrVector(what: string, body: () => unknown): tf.Tensor {
    const value = this.call(what, body);
    if (value.rank <= 1 && value.size > 0) return value;
    throw errorAt(this.place, `${what} must return a scalar or a vector, not the shape [${value.shape}]`);
  }

  private call(what: string, body: () => unknown, explain?: (cause: string) => string): tf.Tensor {
    const value = blame(`${this.place}, in ${what}`, body, explain);
    if (value instanceof tf.Tensor) return blame(`${this.place}, in ${what}`, () => tf.cast(value, 'float32'));
    // The mistake is reported here; a later rejection of the promise must not also end the process.
    if (value instanceof Promise) value.catch(() => undefined);
    throw errorAt(this.place, `${what} must return a tensor, but returns ${describe(value)}`);
  }
}
