import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { stopWorker } from '../compile/targets/stop-worker';
import { InputError, RunError } from '../errors';
import type { CompiledKernel } from '../kernel/layout';
import { type Chain, type Executor, HESSIAN_GROUP, type Job, type JobResult } from '../sampler/jobs';
import type { Sampler } from '../sampler/settings';
import type { Equipment, Reply, Request } from './worker';

/** One worker thread. It answers its requests in order. */
class Thread {
  // The parent's flags may name loaders or inline scripts, which a worker must not inherit.
  private readonly worker = new Worker(join(__dirname, 'worker.js'), { execArgv: [] });
  private readonly waiting: { resolve(result: JobResult): void; reject(error: Error): void }[] = [];
  private sent: Partial<Equipment> = {};
  private death: Error | undefined;

  constructor() {
    this.worker.on('message', (reply: Reply) => {
      const request = this.waiting.shift();
      if ('result' in reply) request?.resolve(reply.result);
      else request?.reject(new (reply.error.name === 'InputError' ? InputError : RunError)(reply.error.message));
    });
    this.worker.on('error', (error: Error) => this.die(error.message));
    this.worker.on('exit', (code) => this.die(`it exited with code ${code}`));
  }

  run(equipment: Equipment, request: Omit<Request, 'changes'>): Promise<JobResult> {
    if (this.death) return Promise.reject(this.death);
    const changed = Object.entries(equipment).filter(([name, part]) => this.sent[name as keyof Equipment] !== part);
    this.sent = equipment;
    this.worker.postMessage({ ...request, changes: Object.fromEntries(changed) } satisfies Request);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  async close(): Promise<void> {
    await stopWorker(this.worker);
  }

  private die(cause: string): void {
    this.death ??= new RunError(`a worker thread died: ${cause}`);
    for (const { reject } of this.waiting.splice(0)) reject(this.death);
  }
}

/** Spreads chains over worker threads. A chain's fate does not depend on its company, so neither does any result. */
export class Pool implements Executor {
  private readonly threads: Thread[];

  constructor(readonly size = availableParallelism()) {
    // The first few start while the model compiles, and the rest when there are chains enough for them.
    this.threads = Array.from({ length: Math.min(size, 4) }, () => new Thread());
  }

  async run(
    compiled: CompiledKernel,
    { mass, preconditioner, mixture, ...sampler }: Sampler,
    job: Job,
    chains: Chain[],
  ): Promise<JobResult> {
    const unit = job.kind === 'hessian' ? HESSIAN_GROUP : compiled.binary.lanes;
    const share = unit * Math.ceil(chains.length / unit / this.size);
    const parts = await Promise.all(
      Array.from({ length: Math.ceil(chains.length / share) }, (_, k) =>
        (this.threads[k] ??= new Thread()).run(
          { compiled, mass, preconditioner, mixture },
          { sampler, job, chains: chains.slice(k * share, (k + 1) * share) },
        ),
      ),
    );
    const names = Object.keys(parts[0]) as (keyof JobResult)[];
    return Object.fromEntries(
      names.map((name) => [name, parts.flatMap((part): unknown[] => part[name])]),
    ) as unknown as JobResult;
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.close()));
  }
}
