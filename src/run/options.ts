import type { Engine } from '../compile/targets/engine';
import type { FlowName } from '../flow/settings';
import type { Range } from '../hmc/curve';
import type { IntegratorName } from '../hmc/dynamics';
import type { Params } from '../model/model';
import type { Estimates } from '../stats';
import type { Algorithm, StoredSettings } from './settings';

/** What may be set by hand. What is given is kept, and the rest is tuned. */
export interface Choices {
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
}

/** The run ends at the first limit that it meets. With none, it ends at a default precision. */
export interface Limits {
  /** Per chain, after warm-up. */
  trajectories?: number;
  /** On each part of each observable. */
  targetError?: number;
  /** In seconds, tuning included. */
  maxTime?: number;
}

export interface Progress {
  stage: 'compiling' | 'tuning' | 'sampling';
  /** What is going on, in a few words. */
  detail: string;
  /** From 0 to 1, once the end can be foreseen. */
  fraction?: number;
  /** Per chain, after warm-up. */
  trajectories: number;
  /** As of the last look at the samples. */
  estimates?: Estimates;
}

/** How the work is carried out. None of this changes a result. */
export interface Execution {
  /** The default is every core. */
  threads?: number;
  /** Aborting during warm-up rejects. After it, the run ends with the result so far. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface RunOptions extends Choices, Limits, Execution {
  params?: Partial<Params>;
  /** The default is drawn at random, and reported in the result. */
  seed?: number;
  /** Tells apart runs that share a seed: each shard has its own random streams. */
  shard?: number;
  chains?: number;
  /** The default is native code where it works and repays its compile time. */
  engine?: Engine;
  /** The `settings` of an earlier result on the same integral. Tuning is skipped. */
  settings?: StoredSettings;
  /** With false, log det J is left out of the weights, to be added to a stored run later. */
  jacobian?: boolean;
}
