import { Batch } from '../hmc/batch';
import { Curve } from '../hmc/curve';
import { meanHessian } from '../hmc/hessian';
import { Jumps } from '../hmc/jumps';
import { advance } from './advance';
import { type Chain, HESSIAN_GROUP, type Job, type JobResult } from './jobs';
import { Samples } from './samples';
import type { Sampler } from './settings';
import type { Tools } from './tools';

export function needsJacobian(job: Job): boolean {
  return job.kind === 'advance' ? job.measure === 'withJacobian' : job.kind === 'measure' && job.jacobian;
}

/** Does one job. The chains are changed in place. */
export function execute(job: Job, tools: Tools, sampler: Sampler, chains: Chain[]): JobResult {
  const { kernel, atlas } = tools;
  const result: JobResult = {
    chains,
    rows: [],
    configurations: [],
    flowed: [],
    traces: [],
    thetaSlopes: [],
    valid: [],
    hessians: [],
  };
  const batch = new Batch(kernel, chains);
  const jumps = atlas && new Jumps(atlas, batch);
  if (job.kind === 'advance') Object.assign(result, advance(job, tools, sampler, { chains, batch, jumps }));
  result.valid = chains.map((_, chain) => Number.isFinite(kernel.value[chain]));
  if (job.kind === 'hessian') {
    const logMass = new Curve(sampler.logMass, sampler.tau);
    const weights = chains.map(({ tau }, chain) =>
      result.valid[chain] ? Math.exp(-logMass.at(tau)) * (jumps?.cellOf(chain).stepScale ?? 1) ** 2 : 0,
    );
    result.hessians = meanHessian(kernel, weights, HESSIAN_GROUP, job.variables);
  } else if (job.kind === 'measure') {
    const samples = new Samples({ ...tools, spare: undefined }, sampler, chains, jumps, {
      count: 1,
      keepConfigurations: true,
    });
    samples.take();
    result.rows = samples.rows;
    result.configurations = samples.configurations;
    result.flowed = chains.map((_, chain) =>
      Float64Array.from({ length: 2 * kernel.dimension }, (__, i) => kernel.flowed[i * kernel.chains + chain]),
    );
  }
  return result;
}
