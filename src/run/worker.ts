// A worker thread. It gets compiled kernels, and so never loads tfjs or the model.
import { parentPort } from 'node:worker_threads';
import type { LearntContour } from '../contour/learnt';
import type { Mass } from '../hmc/mass';
import type { Mixture } from '../hmc/mixture';
import type { CompiledKernel } from '../kernel/layout';
import type { SparseFactor } from '../linear/factor';
import type { Job, JobResult } from '../sampler/jobs';
import type { Sampler } from '../sampler/settings';
import { Workbench } from '../sampler/workbench';
import { pack, type Parcel, unpack } from './parcel';

/** The large parts of a task. Each is sent only when it differs from the one before. */
export interface Equipment {
  compiled: CompiledKernel;
  mass: Mass;
  preconditioner: SparseFactor | undefined;
  mixture: Mixture | undefined;
  contour: Sampler['contour'];
  /** The contour's, which travel apart from it. */
  matrices: LearntContour['matrices'];
  standIn: Sampler['standIn'];
  symmetry: Sampler['symmetry'];
  terms: Sampler['terms'];
  bridge: Sampler['bridge'];
}

export interface Request {
  changes: Partial<Equipment>;
  sampler: Omit<Sampler, keyof Equipment>;
  job: Job;
  /** Without them, the job goes on with those that the last one left. */
  chains?: Parcel;
}

export type Reply =
  { result: Omit<JobResult, 'chains'>; chains: Parcel } | { error: { name: string; message: string } };

const equipment = {} as Equipment;
const workbench = new Workbench();
let latestChains: Parcel;

function serve({ changes, sampler, job, chains = latestChains }: Request): JobResult {
  const { compiled, matrices, ...large } = Object.assign(equipment, changes);
  if (large.contour) large.contour.matrices = matrices;
  return workbench.run(compiled, { ...sampler, ...large }, job, unpack(chains));
}

parentPort?.on('message', (request: Request) => {
  try {
    const { chains, ...result } = serve(request);
    const buffers = [...result.rows, ...result.configurations, ...result.traces, ...result.hessians].map(
      ({ buffer }) => buffer,
    );
    latestChains = pack(chains);
    parentPort?.postMessage({ result, chains: latestChains } satisfies Reply, buffers as ArrayBuffer[]);
  } catch (error) {
    const { name, message } = error as Error;
    parentPort?.postMessage({ error: { name, message } } satisfies Reply);
  }
});
