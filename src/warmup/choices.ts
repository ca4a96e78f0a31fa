import type { FlowName } from '../contour/settings';
import type { Range } from '../hmc/curve';
import type { IntegratorName } from '../hmc/dynamics';
import type { Algorithm } from '../sampler/settings';

export const CONTOUR_CHOICES = ['auto', 'learn', 'none'] as const;
export type ContourChoice = (typeof CONTOUR_CHOICES)[number];

/** What may be set by hand. What is given is kept, and the rest is tuned. */
export interface Choices {
  /** Whether to learn a start contour. The default, 'auto', does so where that pays, unless a flow is set by hand. */
  contour?: ContourChoice;
  flow?: FlowName;
  /** A fixed flow time, or the range to integrate over. */
  tau?: number | Range;
  /** N_τ, the number of Euler steps. */
  flowSteps?: number;
  /** Λ of the tamed flow. */
  lambda?: number;
  /** 'metropolis' is the paper's baseline, and runs at fixed τ. */
  algorithm?: Algorithm;
  integrator?: IntegratorName;
  /** Δs. Any two of this and the next two fix the third. */
  stepSize?: number;
  /** N_s. */
  leapfrogSteps?: number;
  /** s_f. */
  trajectoryLength?: number;
  /** Each trajectory's length is scaled by a random factor within 1 ± jitter. */
  jitter?: number;
  /** A multiple of the unit matrix, in place of a tuned mass matrix. */
  mass?: number;
  /** c in m(τ) = exp(cτ), or 'fit' to fit it. By default m(τ) is a free curve. */
  massSlope?: number | 'fit';
  /** The mass of τ's own momentum. The paper has 1. */
  tauMass?: number;
  /** W(τ), at equally spaced τ across the range. */
  tauPotential?: number[];
  /** W̃(τ) likewise, or 'jacobian' for the paper's (N/2) log m(τ). */
  reweighting?: number[] | 'jacobian';
  /** Trajectories from one measurement to the next. */
  measureEvery?: number;
  /** Points x from which to look for basins, beside those that the search tries by itself. */
  startingPoints?: number[][];
}

/** A flow that is set by hand is meant to start where the model says. */
export function contourChoice({ contour = 'auto', tau, flow, flowSteps, lambda }: Choices): ContourChoice {
  return contour === 'auto' && (tau ?? flow ?? flowSteps ?? lambda) !== undefined ? 'none' : contour;
}

export function hasDynamicsByHand({
  algorithm,
  stepSize,
  leapfrogSteps,
  trajectoryLength,
  mass,
  tauMass,
}: Choices): boolean {
  return algorithm === 'metropolis' || (stepSize ?? leapfrogSteps ?? trajectoryLength ?? mass ?? tauMass) !== undefined;
}
