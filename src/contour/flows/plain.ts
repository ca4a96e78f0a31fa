import { conjugate } from '../../tensor/ops';
import { defineFlow } from '../flow';

/** The holomorphic gradient flow, eq. (2.3). Along it Re S rises, and Im S stays as it is. */
export const plain = defineFlow({
  name: 'plain',
  velocity: (gradient) => conjugate(gradient),
});
