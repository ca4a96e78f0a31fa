import { Atlas } from '../hmc/atlas';
import type { Mass } from '../hmc/mass';
import { Kernel } from '../kernel/kernel';
import type { CompiledKernel } from '../kernel/layout';
import { execute, needsJacobian } from './execute';
import { Improver } from './improver';
import type { Chain, Job, JobResult } from './jobs';
import type { Sampler } from './settings';

/** Does jobs on this thread. It keeps the last kernel that it set up, since most jobs can use it again. */
export class Workbench {
  private last: { needs: unknown[]; kernel: Kernel; spare?: Kernel } | undefined;
  private improver: Improver | undefined;
  private charted: { mass: Mass; atlas: Atlas } | undefined;

  /** The chains are changed in place. */
  run(compiled: CompiledKernel, sampler: Sampler, job: Job, chains: Chain[]): JobResult {
    const { mass, preconditioner, flowSteps, lambda, contour, standIn, terms, bridge } = sampler;
    const jacobian = needsJacobian(job) ? 'cheapest' : 'none';
    const needs = [
      compiled,
      mass,
      preconditioner,
      flowSteps,
      lambda,
      contour,
      standIn,
      chains.length,
      jacobian,
      !terms,
    ];
    const options = { chains: chains.length, mass };
    if (!this.last || this.last.needs.some((need, k) => need !== needs[k])) {
      this.last = {
        needs,
        kernel: new Kernel(compiled, sampler, { ...options, jacobian, withGradient: Boolean(terms) }),
      };
    }
    if (bridge) this.last.spare ??= new Kernel(compiled, sampler, { ...options, jacobian: 'none' });
    if (this.improver?.terms !== terms || this.improver?.compiled !== compiled) {
      this.improver = terms && new Improver(compiled, terms);
    }
    const { kernel, spare } = this.last;
    return execute(job, { kernel, spare, improver: this.improver, atlas: this.atlasOf(sampler) }, sampler, chains);
  }

  private atlasOf({ mixture, mass }: Sampler): Atlas | undefined {
    if (!mixture) return undefined;
    if (this.charted?.atlas.mixture !== mixture || this.charted.mass !== mass) {
      this.charted = { mass, atlas: new Atlas(mixture, mass) };
    }
    return this.charted.atlas;
  }
}
