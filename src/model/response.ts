import * as tf from '@tensorflow/tfjs';
import { InputError } from '../errors';
import type { Params, TensorFunction } from './model';

/** Gives ∂S/∂parameter at z, for the model whose observables are being traced. */
export type ActionDerivative = (parameter: string, z: tf.Tensor, params: Params) => tf.Tensor;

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

/**
 * The observable −factor × ∂S/∂parameter, whose mean is factor × ∂ log Z/∂parameter. The action is called with that
 * parameter as a tfjs scalar, so it must use tfjs ops on it: `tf.exp(mu)`, and not `Math.exp(mu)`.
 */
export function response<P extends Params>(
  parameter: NoInfer<keyof P & string>,
  factor: number | ((params: P) => number) = 1,
): TensorFunction<P> {
  return (z, params) => {
    if (!derivative) throw new InputError(`response('${parameter}') works only in the observables of a model`);
    const scale = typeof factor === 'function' ? factor(params) : factor;
    if (!Number.isFinite(scale)) throw new InputError(`the factor of response('${parameter}') is not a finite number`);
    return tf.mul(derivative(parameter, z, params), -scale);
  };
}
