import type { Batch } from '../hmc/batch';
import type { Atlas, Jumps } from '../hmc/jumps';
import type { Component } from '../hmc/mixture';
import type { Kernel } from '../kernel/kernel';
import type { Improver } from './improver';
import type { Chain } from './jobs';
import type { Sampler } from './settings';

/** A kernel that was set up for a job, and what the sampler needs beside it. */
export interface Tools {
  kernel: Kernel;
  /** For its mixture. */
  atlas?: Atlas;
  /** For its terms. */
  improver?: Improver;
  /** For the paths of its bridge. */
  spare?: Kernel;
}

/** A batch of chains at work. */
export interface Running extends Tools {
  sampler: Sampler;
  chains: Chain[];
  batch: Batch;
  jumps?: Jumps;
}

/** The one in whose cell a chain is. */
export function componentOf({ sampler, jumps }: Running, chain: number): Component | undefined {
  return jumps && sampler.mixture?.components[jumps.cellOf(chain)];
}
