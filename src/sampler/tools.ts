import type { Atlas } from '../hmc/atlas';
import type { Kernel } from '../kernel/kernel';
import type { Improver } from './improver';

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
