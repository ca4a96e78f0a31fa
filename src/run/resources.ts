import { randomInt } from 'node:crypto';
import { availableParallelism } from 'node:os';
import type { KernelForm } from '../contour/settings';
import { deformationOf } from '../contour/table';
import { compileKernel } from '../kernel/compile';
import type { CompiledKernel } from '../kernel/layout';
import type { Problem } from '../model/problem';
import type { Executor } from '../sampler/jobs';
import { Budget } from '../warmup/budget';
import { checkOptions } from './check-options';
import { chooseEngine } from './engine';
import { journalled } from './journal';
import type { RunOptions } from './options';
import { Pool } from './pool';
import type { Identity, Recorder } from './recorder';

/** What a run works with. */
export interface Resources {
  identity: Identity;
  /** On the clock of `performance.now`. */
  deadline: number;
  /** Warm-up's part of the time. */
  budget: Budget;
  pool: Pool;
  /** The pool, as warm-up uses it. */
  executor: Executor;
  compile(form: KernelForm): Promise<CompiledKernel>;
}

/** Checks the options, and lends `use` the threads and kernels for them. */
export async function withResources<Value>(
  problem: Problem,
  options: RunOptions,
  recorder: Recorder | undefined,
  use: (resources: Resources) => Promise<Value>,
): Promise<Value> {
  checkOptions(options, problem.size);
  const { signal, onProgress, maxTime = Infinity } = options;
  signal?.throwIfAborted();
  const deadline = performance.now() + 1000 * maxTime;
  const budget = Budget.forRun(maxTime);
  const pool = new Pool(options.threads);
  try {
    // A stored run may be resumed to any length, so its length must not choose its engine.
    const identity = await identify(problem, recorder ? { ...options, trajectories: undefined } : options);
    recorder?.identify(identity);
    const executor = journalled(pool, recorder, signal);
    const kernels = new Map<string, Promise<CompiledKernel>>();
    const compile = (form: KernelForm): Promise<CompiledKernel> => {
      const key = JSON.stringify(form);
      if (!kernels.has(key)) {
        const detail = form.flow ? `the ${form.flow} flow` : `the ${form.contour?.family ?? 'start'} contour`;
        onProgress?.({ stage: 'compiling', detail, trajectories: 0 });
        kernels.set(key, compileKernel(problem, deformationOf(form), identity.engine));
      }
      return kernels.get(key) as Promise<CompiledKernel>;
    };
    return await use({ identity, deadline, budget, pool, executor, compile });
  } finally {
    await pool.close();
  }
}

async function identify(problem: Problem, options: RunOptions): Promise<Identity> {
  // Enough chains to fill every core's vectors. `threads` must not enter, since it may not change a result.
  const {
    seed = randomInt(2 ** 31),
    shard = 0,
    chains = Math.max(32, Math.min(512, 8 * availableParallelism())),
  } = options;
  return { seed, shard, chains, engine: await chooseEngine(problem, { ...options, chains }) };
}
