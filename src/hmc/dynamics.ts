import type { Range } from './curve';

export const INTEGRATOR_NAMES = ['splitting', 'paper'] as const;
export type IntegratorName = (typeof INTEGRATOR_NAMES)[number];

/**
 * The Hamiltonian H = p²/2m(τ) + p_τ²/2 tauMass + U(x, τ) + W(τ), and how a trajectory follows it.
 * Curves are lists of values at equally spaced τ across the range.
 */
export interface Dynamics {
  /** Where the walls stand. With both ends equal, τ is fixed. */
  tau: Range;
  /** log m(τ). */
  logMass: number[];
  /** W(τ). */
  tauPotential: number[];
  tauMass: number;
  integrator: IntegratorName;
  /** Δs. */
  stepSize: number;
  /** N_s. */
  leapfrogSteps: number;
  /** Each trajectory scales its step, and so its length, by a random factor within 1 ± jitter. */
  jitter: number;
  /** The force on x is scaled down where its length times the step would be more than this. */
  largestKick?: number;
}
