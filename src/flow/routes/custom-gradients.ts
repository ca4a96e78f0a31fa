import * as tf from '@tensorflow/tfjs';
import type { Complex } from '../../graph/complex';
import type { Problem } from '../../model/problem';
import { Recording } from '../../model/recording';
import { fromNodes, toNodes } from '../../tensor/backend';
import { withOverrides } from '../../tensor/override';
import { record } from '../../tensor/tape';

type CustomFunction = (...inputs: unknown[]) => {
  value: tf.Tensor;
  gradFunc(dy: tf.Tensor, saved: tf.Tensor[]): tf.Tensor | tf.Tensor[];
};

/**
 * dS/dz with each `tf.customGrad` taken at its word; nothing if the action has none. A trace differentiates the
 * function itself, so a wrong custom gradient does no harm to a run, but it may well mean that the function is wrong.
 */
export function declaredGradient(problem: Problem): ((z: Complex[]) => Complex[]) | undefined {
  let found = false;
  const customGrad =
    (f: CustomFunction) =>
    (...inputs: tf.Tensor[]): tf.Tensor => {
      found = true;
      let saved: tf.Tensor[] = [];
      const { value, gradFunc } = f(...inputs, (tensors: tf.Tensor[]) => (saved = tensors));
      // A fresh tensor, so that the tape does not also lead back through the function's body.
      return record(Object.fromEntries(inputs.entries()), fromNodes(toNodes(value), value.shape), (dy) =>
        Object.fromEntries([gradFunc(dy, saved)].flat().map((gradient, k) => [k, () => gradient])),
      );
    };
  const action = (z: tf.Tensor): tf.Tensor => withOverrides([[tf.engine(), { customGrad }]], () => problem.action(z));
  const recording = new Recording(problem.size, (z) => tf.grad(action)(z));
  return found ? (z) => recording.at(z) : undefined;
}
