import * as tf from '@tensorflow/tfjs';
import { conjugate, squaredNorm } from '../../tensor/ops';
import { defineFlow } from '../flow';

/** With `taming` = 1/Λ², the speed stays below Λ/2, so that no step is thrown far by a pole of the gradient. */
export const tamed = defineFlow({
  name: 'tamed',
  parameters: () => ({ taming: 0 }),
  velocity: (gradient, { taming }) => conjugate(gradient).mul(tf.reciprocal(squaredNorm(gradient).mul(taming).add(1))),
});
