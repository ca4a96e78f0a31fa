import { availableParallelism } from 'node:os';
import type { LearntContour } from '../contour/learnt';
import { RunError } from '../errors';
import type { CompiledKernel } from '../kernel/layout';
import { type Advance, type Chain, type Executor, HESSIAN_GROUP, type Job, type JobResult } from '../sampler/jobs';
import type { Sampler } from '../sampler/settings';
import { pack, type Parcel } from './parcel';
import { Thread } from './thread';

const STRIPPED = new WeakMap<LearntContour, LearntContour>();

/** Always the same object for one contour, since that is how a thread knows that it has it already. */
function withoutMatrices(contour: LearntContour): LearntContour {
  if (!STRIPPED.has(contour)) STRIPPED.set(contour, { ...contour, matrices: undefined });
  return STRIPPED.get(contour) as LearntContour;
}

/** Spreads chains over worker threads. A chain's fate does not depend on its company, so neither does any result. */
export class Pool implements Executor {
  private readonly threads: Thread[];
  /** By the last job. */
  private inUse = 0;
  private isClosed = false;

  constructor(readonly size = availableParallelism()) {
    // The first few start while the model compiles, and the rest when there are chains enough for them.
    this.threads = Array.from({ length: Math.min(size, 4) }, () => Thread.take());
  }

  run(compiled: CompiledKernel, sampler: Sampler, job: Job, chains: Chain[]): Promise<JobResult> {
    const unit = job.kind === 'hessian' ? HESSIAN_GROUP : compiled.binary.lanes;
    const share = unit * Math.ceil(chains.length / unit / this.size);
    this.inUse = Math.ceil(chains.length / share);
    return this.spread(compiled, sampler, job, (k) => pack(chains.slice(k * share, (k + 1) * share)));
  }

  /** Goes on with the chains as the last job leaves them. Each thread starts once its own part of that is done. */
  runOn(compiled: CompiledKernel, sampler: Sampler, job: Advance): Promise<JobResult> {
    return this.spread(compiled, sampler, job);
  }

  private async spread(
    compiled: CompiledKernel,
    { mass, preconditioner, mixture, contour, standIn, symmetry, terms, bridge, ...sampler }: Sampler,
    job: Job,
    chainsFor?: (thread: number) => Parcel,
  ): Promise<JobResult> {
    if (this.isClosed) throw new RunError('the run has ended, and given back its threads');
    // θ changes at each step of learning. The matrices do not, and take long to send and to pack.
    const [matrices, rest] = [contour?.matrices, contour && withoutMatrices(contour)];
    const parts = await Promise.all(
      Array.from({ length: this.inUse }, (_, k) =>
        (this.threads[k] ??= Thread.take()).run(
          { compiled, mass, preconditioner, mixture, contour: rest, matrices, standIn, symmetry, terms, bridge },
          { sampler, job, chains: chainsFor?.(k) },
        ),
      ),
    );
    const names = Object.keys(parts[0]) as (keyof JobResult)[];
    return Object.fromEntries(
      names.map((name) => [name, parts.flatMap((part): unknown[] => part[name])]),
    ) as unknown as JobResult;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.threads.splice(0).map((thread) => thread.release()));
  }
}
