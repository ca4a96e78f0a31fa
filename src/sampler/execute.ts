import { logWeight } from '../contour/weight';
import type { Pair } from '../graph/complex';
import { Batch, Outcome } from '../hmc/batch';
import { Curve } from '../hmc/curve';
import { meanHessian } from '../hmc/hessian';
import { hybridMonteCarlo, metropolis } from '../hmc/transitions';
import type { Kernel } from '../kernel/kernel';
import { MEASURED } from '../kernel/layout';
import { COLUMN, type RejectionCause } from '../stats/samples';
import { type Advance, type Chain, HESSIAN_GROUP, type Job, type JobResult, TRACE } from './jobs';
import type { Sampler } from './settings';

const CAUSES: Record<Exclude<Outcome, Outcome.Accepted>, RejectionCause> = {
  [Outcome.Rejected]: 'metropolis',
  [Outcome.Diverged]: 'divergence',
  [Outcome.NonFinite]: 'nonFinite',
  [Outcome.Outside]: 'actionFell',
};

export function needsJacobian(job: Job): boolean {
  return job.kind === 'advance' ? job.measure === 'withJacobian' : job.kind === 'measure' && job.jacobian;
}

/** Does one job on a kernel that was set up for it. The chains are changed in place. */
export function execute(job: Job, kernel: Kernel, sampler: Sampler, chains: Chain[]): JobResult {
  const batch = new Batch(kernel, chains);
  const result: JobResult = { chains, rows: [], configurations: [], flowed: [], traces: [], valid: [], hessians: [] };
  if (job.kind === 'advance') Object.assign(result, advance(job, batch, kernel, sampler, chains));
  result.valid = chains.map((_, chain) => Number.isFinite(kernel.value[chain]));

  if (job.kind === 'hessian') {
    const logMass = new Curve(sampler.logMass, sampler.tau);
    const weights = chains.map(({ tau }, chain) => (result.valid[chain] ? Math.exp(-logMass.at(tau)) : 0));
    result.hessians = meanHessian(kernel, weights, HESSIAN_GROUP);
  } else if (job.kind === 'measure') {
    const samples = new Samples(kernel, sampler, chains.length, 1, true);
    samples.take();
    result.rows = samples.rows;
    result.configurations = samples.configurations;
    result.flowed = chains.map((_, chain) =>
      Float64Array.from({ length: 2 * kernel.dimension }, (__, i) => kernel.flowed[i * kernel.chains + chain]),
    );
  }
  return result;
}

function advance(job: Advance, batch: Batch, kernel: Kernel, sampler: Sampler, chains: Chain[]): Partial<JobResult> {
  const { measureEvery, tau: range } = sampler;
  const transition = (sampler.algorithm === 'hmc' ? hybridMonteCarlo : metropolis)(batch, sampler);
  const first = chains[0].counts.trajectories;
  const last = first + job.trajectories;
  const sampleCount = job.measure ? Math.ceil(last / measureEvery) - Math.ceil(first / measureEvery) : 0;
  const samples = new Samples(kernel, sampler, chains.length, sampleCount, job.keepConfigurations);
  const traceWidth = TRACE.features + kernel.features.length / kernel.chains;
  const traces = job.trace ? chains.map(() => new Float64Array(job.trajectories * traceWidth)) : [];
  const fifth = (range[1] - range[0]) / 5;

  for (let trajectory = first; trajectory < last; trajectory++) {
    transition();
    for (let index = 0; index < chains.length; index++) {
      const chain = chains[index];
      const outcome: Outcome = batch.outcomes[index];
      if (outcome !== Outcome.Accepted) chain.counts.rejections[CAUSES[outcome]]++;
      const tau = kernel.tau[index];
      const side = tau < range[0] + fifth ? -1 : tau > range[1] - fifth ? 1 : chain.side;
      if (side !== chain.side && chain.side !== 0) chain.counts.crossings++;
      chain.side = side;
    }
    if (job.trace) {
      kernel.evaluateFeatures();
      traces.forEach((trace, chain) => writeTrace(kernel, chain, trace, (trajectory - first) * traceWidth));
    }
    if (job.measure && trajectory % measureEvery === 0) samples.take();
  }
  batch.save().forEach((state, index) => {
    Object.assign(chains[index], state).counts.trajectories = last;
  });
  return { rows: job.measure ? samples.rows : [], configurations: samples.configurations, traces };
}

function writeTrace(kernel: Kernel, chain: number, trace: Float64Array, at: number): void {
  trace[at + TRACE.tau] = kernel.tau[chain];
  trace[at + TRACE.value] = kernel.value[chain];
  trace[at + TRACE.tauGradient] = kernel.tauGradient[chain];
  const { features, chains } = kernel;
  for (let from = chain, to = at + TRACE.features; from < features.length; from += chains) trace[to++] = features[from];
}

/** Measures a kernel's chains, and lays the results out as each chain's rows. */
class Samples {
  readonly rows: Float64Array[];
  readonly configurations: Float64Array[];
  private readonly width: number;
  private readonly reweighting: Curve;
  private taken = 0;

  constructor(
    private readonly kernel: Kernel,
    sampler: Sampler,
    chains: number,
    count: number,
    keepConfigurations = false,
  ) {
    this.width = COLUMN.identities + kernel.measured.length / kernel.chains - 2 * MEASURED.identities;
    this.rows = Array.from({ length: chains }, () => new Float64Array(count * this.width));
    this.configurations = keepConfigurations ? this.rows.map(() => new Float64Array(count * kernel.dimension)) : [];
    this.reweighting = new Curve(sampler.reweighting, sampler.tau);
  }

  take(): void {
    const { kernel, width } = this;
    const { measured, chains, dimension, configuration } = kernel;
    kernel.measure();
    const at = this.taken * width;
    for (let chain = 0; chain < this.rows.length; chain++) {
      const row = this.rows[chain];
      const tau = kernel.tau[chain];
      const entry = (index: number): Pair => [
        measured[2 * index * chains + chain],
        measured[(2 * index + 1) * chains + chain],
      ];
      const [action, logDetJacobian] = [entry(MEASURED.action), entry(MEASURED.logDeterminant)];
      const weight = logWeight(logDetJacobian, action, this.reweighting.at(tau));
      row[at + COLUMN.tau] = tau;
      row[at + COLUMN.logWeight] = weight[0];
      row[at + COLUMN.logWeight + 1] = weight[1];
      row[at + COLUMN.action] = action[0];
      row[at + COLUMN.logJacobian] = logDetJacobian[0];
      row[at + COLUMN.monitors] = entry(MEASURED.monitors)[0];
      row[at + COLUMN.monitors + 1] = entry(MEASURED.monitors + 1)[0];
      let from = 2 * MEASURED.identities * chains + chain;
      for (let column = COLUMN.identities; column < width; column++, from += chains) row[at + column] = measured[from];
    }
    for (let chain = 0; chain < this.configurations.length; chain++) {
      const [kept, start] = [this.configurations[chain], this.taken * dimension];
      for (let i = 0; i < dimension; i++) kept[start + i] = configuration[i * chains + chain];
    }
    this.taken++;
  }
}
