import * as tf from '@tensorflow/tfjs';
import type { Contour, Given } from './contour';

/** A contour that follows dz/dτ = velocity for a time τ. */
export interface Flow extends Contour {
  /** `gradient` is dS/dz at z. Any smooth velocity leaves the integral as it is. */
  velocity(gradient: tf.Tensor, parameters: Given['parameters'], z: tf.Tensor): tf.Tensor;
}

/** The flow in K Euler steps, eq. (3.18). The steps themselves define the contour, so their size causes no bias. */
export function defineFlow(definition: Omit<Flow, 'map'>): Flow {
  return {
    ...definition,
    map(start, { problem, parameters, epsilon, flowSteps }) {
      const gradientAt = tf.grad((z) => problem.action(z));
      let z = start;
      for (let step = 0; step < flowSteps; step++) {
        z = z.add(definition.velocity(gradientAt(z), parameters, z).mul(epsilon));
      }
      return z;
    },
  };
}
