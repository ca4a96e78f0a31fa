import { Batch, Outcome } from '../hmc/batch';
import { Curve } from '../hmc/curve';
import { meanHessian } from '../hmc/hessian';
import { Jumps } from '../hmc/jumps';
import { isSlight } from '../hmc/mixture';
import { turning } from '../hmc/symmetry';
import { hopping, hybridMonteCarlo, metropolis } from '../hmc/transitions';
import { type Advance, type Chain, HESSIAN_GROUP, type Job, type JobResult, TRACE } from './jobs';
import { componentOf, type Running, type Tools } from './running';
import { Samples } from './samples';
import type { Sampler } from './settings';
import { basinCountsOf, countCrossing, countEdge, countOutcome, countPassage } from './tally';

export function needsJacobian(job: Job): boolean {
  return job.kind === 'advance' ? job.measure === 'withJacobian' : job.kind === 'measure' && job.jacobian;
}

/** Does one job. The chains are changed in place. */
export function execute(job: Job, tools: Tools, sampler: Sampler, chains: Chain[]): JobResult {
  const { kernel, atlas } = tools;
  const batch = new Batch(kernel, chains);
  const jumps = atlas && new Jumps(atlas, batch);
  const running = { ...tools, sampler, chains, batch, jumps };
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
  if (job.kind === 'advance') Object.assign(result, advance(job, running));
  result.valid = chains.map((_, chain) => Number.isFinite(kernel.value[chain]));

  if (job.kind === 'hessian') {
    const logMass = new Curve(sampler.logMass, sampler.tau);
    const stepScale = (chain: number): number => (jumps ? atlas.stepScales[jumps.cellOf(chain)] : 1);
    const weights = chains.map(({ tau }, chain) =>
      result.valid[chain] ? Math.exp(-logMass.at(tau)) * stepScale(chain) ** 2 : 0,
    );
    result.hessians = meanHessian(kernel, weights, HESSIAN_GROUP, job.variables);
  } else if (job.kind === 'measure') {
    const samples = new Samples({ ...running, spare: undefined }, 1, { keepConfigurations: true });
    samples.take();
    result.rows = samples.rows;
    result.configurations = samples.configurations;
    result.flowed = chains.map((_, chain) =>
      Float64Array.from({ length: 2 * kernel.dimension }, (__, i) => kernel.flowed[i * kernel.chains + chain]),
    );
  }
  return result;
}

function advance(job: Advance, running: Running): Partial<JobResult> {
  const { kernel, sampler, chains, batch, jumps } = running;
  const { measureEvery, mixture } = sampler;
  const transition = (sampler.algorithm === 'hmc' ? hybridMonteCarlo : metropolis)(batch, sampler, jumps);
  const hop = sampler.hops ? hopping(batch, sampler, sampler.hops, jumps) : undefined;
  const turn = sampler.symmetry && !jumps ? turning(batch, sampler.mass, sampler.symmetry) : undefined;
  const first = chains[0].counts.trajectories;
  const last = first + job.trajectories;
  const sampleCount = job.measure ? Math.ceil(last / measureEvery) - Math.ceil(first / measureEvery) : 0;
  const samples = new Samples(running, sampleCount, job);
  const traceWidth = TRACE.features + kernel.features.length / kernel.chains;
  const traces = job.trace ? chains.map(() => new Float64Array(job.trajectories * traceWidth)) : [];
  const cells = chains.map((_, index) => componentOf(running, index));
  const weighEdge = (): void => {
    const leaps = batch.leapsWall();
    kernel.measure();
    chains.forEach(({ counts }, index) => {
      if (batch.outcomes[index] === Outcome.Outside && !leaps[index])
        countEdge(counts, samples.weightOf(index)[0], cells[index]);
    });
  };

  for (let trajectory = first; trajectory < last; trajectory++) {
    transition(job.measure === 'withJacobian' ? weighEdge : undefined);
    for (let index = 0; index < chains.length; index++) {
      countOutcome(chains[index].counts, batch.outcomes[index], cells[index]);
      countCrossing(chains[index], kernel.tau[index], sampler.tau);
    }
    hop?.();
    turn?.(trajectory);
    if (jumps && mixture) {
      jumps.jump();
      for (let index = 0; index < chains.length; index++) {
        const cell = mixture.components[jumps.cellOf(index)];
        countPassage(basinCountsOf(chains[index].counts, mixture), cells[index], cell);
        cells[index] = cell;
      }
    }
    if (job.trace) {
      kernel.evaluateFeatures();
      traces.forEach((trace, chain) => writeTrace(running, chain, trace, (trajectory - first) * traceWidth));
    }
    if (job.measure && trajectory % measureEvery === 0) {
      samples.take();
      samples.addPaths(trajectory / measureEvery);
    }
  }
  samples.savePaths();
  batch.save().forEach((state, index) => {
    Object.assign(chains[index], state).counts.trajectories = last;
  });
  return {
    rows: job.measure ? samples.rows : [],
    configurations: samples.configurations,
    thetaSlopes: samples.thetaSlopes,
    traces,
  };
}

function writeTrace(running: Running, chain: number, trace: Float64Array, at: number): void {
  const { kernel, jumps } = running;
  const [{ features, chains }, cell] = [kernel, componentOf(running, chain)];
  trace[at + TRACE.tau] = kernel.tau[chain];
  trace[at + TRACE.value] = kernel.value[chain] - (jumps?.floorUnder(chain) ?? 0);
  trace[at + TRACE.tauGradient] = kernel.tauGradient[chain];
  const isHidden = cell && isSlight(cell);
  for (let from = chain, to = at + TRACE.features; from < features.length; from += chains)
    trace[to++] = isHidden ? NaN : features[from];
}
