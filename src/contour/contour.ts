import type * as tf from '@tensorflow/tfjs';
import { InputError } from '../errors';
import type { Problem } from '../model/problem';
import type { ParameterValues } from './settings';

/** What a map may read, beside the point. */
export interface Given {
  problem: Problem;
  /** The contour's own parameters, as real scalars and vectors. */
  parameters: Record<string, tf.Tensor>;
  /** For a flow: the size ε = τ/K of its Euler steps, and their number K. */
  epsilon: tf.Tensor;
  flowSteps: number;
}

/**
 * A smooth map of the variables into the complex plane, as a tfjs program. By Cauchy's theorem the integral is the
 * same over its image, eq. (2.4) of arXiv:2112.10519. Reverse mode supplies its force and its Jacobian, and the trace
 * shows the Jacobian's shape, so the map is all that has to be written.
 */
export interface Contour {
  name: string;
  /** Real numbers that the map reads, with their defaults. They are data in a kernel, and change with no compiling. */
  parameters?(problem: Problem): ParameterValues;
  map(z: tf.Tensor, given: Given): tf.Tensor;
  /**
   * For a start contour: log det ∂z/∂x, up to a constant. HMC then samples its modulus, and with no flow the kernel
   * takes no other determinant. `check` holds it against the map.
   */
  logDeterminant?(x: tf.Tensor, given: Given): tf.Tensor;
}

/** One contour after another. */
export function compose(...contours: Contour[]): Contour {
  return {
    name: contours.map(({ name }) => name).join(', then '),
    parameters(problem) {
      const entries = contours.flatMap((contour) => Object.entries(contour.parameters?.(problem) ?? {}));
      const clash = entries.find(([name], index) => entries.findIndex(([other]) => other === name) < index);
      if (clash) throw new InputError(`two contours that are composed both have a parameter ${clash[0]}`);
      return Object.fromEntries(entries);
    },
    map: (x, given) => contours.reduce((z, contour) => contour.map(z, given), x),
  };
}
