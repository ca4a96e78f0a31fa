import * as tf from '@tensorflow/tfjs';
import { InputError } from '../errors';
import type { Params, TensorFunction, TensorParams } from './model';

/** Gives ∂S/∂parameter, for the model whose observables are being traced. The rest is as an observable gets it. */
export type ActionDerivative = (parameter: string, variables: object, params: TensorParams) => tf.Tensor;

let derivative: ActionDerivative | undefined;

/** Runs `body`, in which each `response` is that of the given action. */
export function withActionDerivative<R>(given: ActionDerivative, body: () => R): R {
  const outer = derivative;
  derivative = given;
  try {
    return body();
  } finally {
    derivative = outer;
  }
}

/** An observable that suits any model with these parameters, whether its variables are a vector or fields. */
export type ResponseFunction<P = TensorParams> = { method(variables: object, params: P): tf.Tensor }['method'];

/**
 * The observable −factor × ∂S/∂parameter, whose mean is factor × ∂ log Z/∂parameter. The action is called with that
 * parameter as a tfjs scalar, so it must use tfjs ops on it: `tf.exp(mu)`, and not `Math.exp(mu)`. A factor that is a
 * function gets the parameters as the action does, and gives a number or a tfjs scalar.
 */
export function response<P extends TensorParams = Params>(
  parameter: NoInfer<keyof P & string>,
  factor?: number | ((params: P) => number | tf.Tensor),
): ResponseFunction<P>;
// The type that the first release gave it.
export function response<P extends TensorParams = Params>(
  parameter: NoInfer<keyof P & string>,
  factor?: number | ((params: P) => number),
): TensorFunction<P>;
export function response(
  parameter: string,
  factor: number | ((params: TensorParams) => number | tf.Tensor) = 1,
): ResponseFunction {
  return (variables, params) => {
    if (!derivative) throw new InputError(`response('${parameter}') works only in the observables of a model`);
    const scale = typeof factor === 'function' ? factor(params) : factor;
    if (scale instanceof tf.Tensor ? scale.rank > 0 : !Number.isFinite(scale)) {
      throw new InputError(`the factor of response('${parameter}') is not a finite number or a tfjs scalar`);
    }
    return tf.mul(derivative(parameter, variables, params), scale instanceof tf.Tensor ? scale.neg() : -scale);
  };
}
