import type { PathState } from '../bridge/paths';
import type { ChainState } from '../hmc/batch';
import type { CompiledKernel } from '../kernel/layout';
import type { ChainCounts } from '../stats/samples';
import type { Sampler } from './settings';

/** A chain, with what has happened to it so far. */
export interface Chain extends ChainState {
  counts: ChainCounts;
  /** The outer fifth of the τ range that it was in last: −1 the lower, 1 the upper, 0 neither yet. */
  side: number;
  /** Where there is a bridge, from its first trajectory on. */
  paths?: PathState;
}

export function freshChain({ position, tau, random }: ChainState): Chain {
  const rejections = { metropolis: 0, divergence: 0, nonFinite: 0, actionFell: 0 };
  return { position, tau, random, counts: { trajectories: 0, rejections, crossings: 0 }, side: 0 };
}

/**
 * Columns of a trace, which has a row for each trajectory. From the potential on, they tell basins apart. Under a
 * mixture, the potential is measured from the floor of each cell, and in a slight cell the features are NaN.
 */
export const TRACE = { tau: 0, tauGradient: 1, value: 2, features: 3 } as const;

export interface Advance {
  kind: 'advance';
  trajectories: number;
  /** A chain is measured after its trajectories number 1, 1 + measureEvery, and so on. */
  measure?: 'withJacobian' | 'withoutJacobian';
  keepConfigurations?: boolean;
  trace?: boolean;
  /** With `measure`, on a learnt contour with no flow. */
  thetaSlopes?: boolean;
}

/** What a worker can be asked to do with some chains. Each is a pure function of the sampler and the chains. */
export type Job =
  | Advance
  /** The mean Hessian of the potential over m(τ), in all white coordinates or some, for each `HESSIAN_GROUP` of chains. */
  | { kind: 'hessian'; variables?: number[] }
  /** One sample at each chain's position, with z. */
  | { kind: 'measure'; jacobian: boolean };

export const HESSIAN_GROUP = 8;

/** Lists have an entry for each chain, or are empty where the job does not fill them. */
export interface JobResult {
  chains: Chain[];
  /** Samples, laid out as `COLUMN` says. */
  rows: Float64Array[];
  /** x of each sample. */
  configurations: Float64Array[];
  /** z, as pairs of real and imaginary part. */
  flowed: Float64Array[];
  traces: Float64Array[];
  /** ∂(S − log det J)/∂θ of each sample, as pairs of real and imaginary part. */
  thetaSlopes: Float64Array[];
  /** Whether each chain ended at a point of finite potential, inside the contour. */
  valid: boolean[];
  hessians: Float64Array[];
}

/** Whatever carries out jobs: a pool of threads, or something that watches one. */
export interface Executor {
  run(compiled: CompiledKernel, sampler: Sampler, job: Job, chains: Chain[]): Promise<JobResult>;
}
