import * as tf from '@tensorflow/tfjs';
import { InputError } from '../errors';

/** The ops that are running, outermost first: the first is the one that the user wrote. */
export function runningOps(): string[] {
  const names = tf.engine().state.scopeStack.map((scope) => scope.name);
  return names.filter((name) => name.endsWith(tf.OP_SCOPE_SUFFIX)).map((name) => name.replace(tf.OP_SCOPE_SUFFIX, ''));
}

export function notHolomorphic(op: string): InputError {
  return new InputError(
    `${op} is not supported on a value that depends on z: the action S and the observables must be holomorphic`,
  );
}
