import * as tf from '@tensorflow/tfjs';
import { complex } from 'thimble-hmc';
import type { Contour } from '../../src/contour/contour';

/** A start contour that the package does not have: z = x + i (lift + ripple cos x), site by site. */
export const rippled: Contour = {
  name: 'rippled',
  parameters: () => ({ lift: 0.2, ripple: -0.15 }),
  map: (x, { parameters: { lift, ripple } }) => complex(x, tf.cos(x).mul(ripple).add(lift)),
};
