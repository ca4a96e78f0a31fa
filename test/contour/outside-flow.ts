import * as tf from '@tensorflow/tfjs';
import { defineFlow } from '../../src/contour/flow';
import { conjugate } from '../../src/tensor/ops';

/** A flow that the package does not have. Each variable has its own rate, and slows down by itself where S is steep. */
export const saturating = defineFlow({
  name: 'saturating',
  parameters: ({ size }) => ({ softness: 0.2, rates: Array.from({ length: size }, (_, i) => 1 / (1 + (i % 3))) }),
  velocity(gradient, { softness, rates }) {
    const steepness = gradient.mul(conjugate(gradient));
    return conjugate(gradient)
      .mul(rates)
      .div(tf.sqrt(steepness.mul(softness).add(1)));
  },
});
