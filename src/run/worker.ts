// A worker thread. It gets compiled kernels, and so never loads tfjs or the model.
import { parentPort } from 'node:worker_threads';
import type { Mass } from '../hmc/mass';
import { Kernel } from '../kernel/kernel';
import type { CompiledKernel } from '../kernel/layout';
import type { SparseFactor } from '../linear/factor';
import { execute, needsJacobian } from '../sampler/execute';
import type { Chain, Job, JobResult } from '../sampler/jobs';
import type { Sampler } from '../sampler/settings';

/** The large parts of a task. Each is sent only when it differs from the one before. */
export interface Equipment {
  compiled: CompiledKernel;
  mass: Mass;
  preconditioner: SparseFactor | undefined;
}

export interface Request {
  changes: Partial<Equipment>;
  sampler: Omit<Sampler, keyof Equipment>;
  job: Job;
  chains: Chain[];
}

export type Reply = { result: JobResult } | { error: { name: string; message: string } };

const equipment = {} as Equipment;
let last: { key: string; kernel: Kernel } | undefined;

function serve({ changes, sampler: light, job, chains }: Request): JobResult {
  const { compiled, mass, preconditioner } = Object.assign(equipment, changes);
  const sampler = { ...light, mass, preconditioner };
  const jacobian = needsJacobian(job) ? 'cheapest' : 'none';
  const key = JSON.stringify([sampler.flowSteps, sampler.lambda, chains.length, jacobian]);
  if (last?.key !== key || Object.keys(changes).length > 0) {
    last = { key, kernel: new Kernel(compiled, sampler, { chains: chains.length, mass, jacobian }) };
  }
  return execute(job, last.kernel, sampler, chains);
}

parentPort?.on('message', (request: Request) => {
  try {
    const result = serve(request);
    const buffers = [...result.rows, ...result.configurations, ...result.traces, ...result.hessians].map(
      ({ buffer }) => buffer,
    );
    parentPort?.postMessage({ result } satisfies Reply, buffers as ArrayBuffer[]);
  } catch (error) {
    const { name, message } = error as Error;
    parentPort?.postMessage({ error: { name, message } } satisfies Reply);
  }
});
