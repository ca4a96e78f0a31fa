import * as tf from '@tensorflow/tfjs';
import { conjugate, precondition, squaredNorm } from '../tensor/ops';
import type { FlowName } from './settings';

/** dz/dτ as a function of g = dS/dz. `taming` is 1/Λ². */
export type Velocity = (gradient: tf.Tensor, taming: tf.Tensor) => tf.Tensor;

/** Cauchy's theorem allows any smooth velocity, and reverse mode supplies its force and its Jacobian. */
export const VELOCITIES: Record<FlowName, Velocity> = {
  /** The holomorphic gradient flow, eq. (2.3) of arXiv:2112.10519. */
  plain: (gradient) => conjugate(gradient),

  /** With A ≈ |Hessian|⁻¹, all modes flow at about one rate. */
  preconditioned: (gradient) => precondition(conjugate(gradient)),

  /** The speed stays below Λ/2, so that no step is thrown far by a pole of the gradient. */
  tamed: (gradient, taming) => conjugate(gradient).mul(tf.reciprocal(squaredNorm(gradient).mul(taming).add(1))),
};
