import type { SparseFactor } from '../linear/factor';

export const FLOW_NAMES = ['plain', 'preconditioned', 'tamed'] as const;
export type FlowName = (typeof FLOW_NAMES)[number];

/** With τ, this fixes the map from x to z. */
export interface FlowSettings {
  flow: FlowName;
  /** The number of Euler steps, N_τ. Zero leaves the contour where it starts. */
  flowSteps: number;
  /** Λ, for the tamed flow. */
  lambda?: number;
  /** A⁻¹, for the preconditioned flow. */
  preconditioner?: SparseFactor;
}
