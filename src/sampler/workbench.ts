import { Kernel } from '../kernel/kernel';
import type { CompiledKernel } from '../kernel/layout';
import { execute, needsJacobian } from './execute';
import type { Chain, Job, JobResult } from './jobs';
import type { Sampler } from './settings';

/** Does jobs on this thread. It keeps the last kernel that it set up, since most jobs can use it again. */
export class Workbench {
  private last: { needs: unknown[]; kernel: Kernel } | undefined;

  /** The chains are changed in place. */
  run(compiled: CompiledKernel, sampler: Sampler, job: Job, chains: Chain[]): JobResult {
    const { mass, preconditioner, flowSteps, lambda } = sampler;
    const jacobian = needsJacobian(job) ? 'cheapest' : 'none';
    const needs = [compiled, mass, preconditioner, flowSteps, lambda, chains.length, jacobian];
    if (!this.last || this.last.needs.some((need, k) => need !== needs[k])) {
      this.last = { needs, kernel: new Kernel(compiled, sampler, { chains: chains.length, mass, jacobian }) };
    }
    return execute(job, this.last.kernel, sampler, chains);
  }
}
