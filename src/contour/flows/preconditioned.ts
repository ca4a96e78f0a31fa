import { conjugate, precondition } from '../../tensor/ops';
import { defineFlow } from '../flow';

/** dz/dτ = A conj(dS/dz). With A ≈ |Hessian|⁻¹, all modes flow at about one rate. */
export const preconditioned = defineFlow({
  name: 'preconditioned',
  velocity: (gradient) => precondition(conjugate(gradient)),
});
