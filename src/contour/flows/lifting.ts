import { conjugate, precondition } from '../../tensor/ops';
import { defineFlow } from '../flow';

/**
 * The preconditioned flow, with its real part halved: dz/dτ = Re v / 2 + i Im v, where v = A conj(dS/dz). Re S still
 * rises. An oscillating mode of rate r is turned about as fast, but stretched by only exp(rτ/√2), so |det J| spreads
 * far less where the rates vary from place to place.
 */
export const lifting = defineFlow({
  name: 'lifting',
  velocity: (gradient) => precondition(conjugate(gradient).mul(3).sub(gradient).div(4)),
});
