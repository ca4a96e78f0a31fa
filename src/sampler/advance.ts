import { type Batch, Outcome } from '../hmc/batch';
import type { Jumps } from '../hmc/jumps';
import { turning } from '../hmc/symmetry';
import { hopping, hybridMonteCarlo, metropolis } from '../hmc/transitions';
import type { Kernel } from '../kernel/kernel';
import { type Advance, type Chain, type JobResult, TRACE } from './jobs';
import { Samples } from './samples';
import type { Sampler } from './settings';
import { Tally } from './tally';
import type { Tools } from './tools';

/** Chains that have been put into a kernel. */
export interface Loaded {
  chains: Chain[];
  batch: Batch;
  jumps: Jumps | undefined;
}

/**
 * Moves the chains, and measures them. The loops over chains stand in functions of their own: in this one, V8 would
 * compile them again for each kind of job, which takes longer than a short warm-up's trajectories.
 */
export function advance(
  job: Advance,
  tools: Tools,
  sampler: Sampler,
  { chains, batch, jumps }: Loaded,
): Partial<JobResult> {
  const { kernel } = tools;
  const { measureEvery } = sampler;
  const transition = (sampler.algorithm === 'hmc' ? hybridMonteCarlo : metropolis)(batch, sampler, jumps);
  const hop = sampler.hops ? hopping(batch, sampler, sampler.hops, jumps) : undefined;
  const turn = sampler.symmetry && !jumps ? turning(batch, sampler.mass, sampler.symmetry) : undefined;
  const first = chains[0].counts.trajectories;
  const last = first + job.trajectories;
  const tallies = chains.map((chain, index) => new Tally(chain, sampler, jumps?.cellOf(index)));
  const sampleCount = job.measure ? Math.ceil(last / measureEvery) - Math.ceil(first / measureEvery) : 0;
  const samples = job.measure && new Samples(tools, sampler, chains, jumps, { ...job, count: sampleCount });
  const traceWidth = TRACE.features + kernel.features.length / kernel.chains;
  const traces = job.trace ? chains.map(() => new Float64Array(job.trajectories * traceWidth)) : [];
  const atEdge =
    samples && job.measure === 'withJacobian' ? () => weighEdge(kernel, batch, samples, tallies) : undefined;

  for (let trajectory = first; trajectory < last; trajectory++) {
    transition(atEdge);
    countTrajectories(batch, tallies);
    hop?.();
    turn?.(trajectory);
    if (jumps) jump(jumps, tallies);
    if (job.trace) writeTraces(kernel, tallies, traces, (trajectory - first) * traceWidth);
    if (samples && trajectory % measureEvery === 0) {
      samples.take(tallies);
      samples.addPaths(trajectory / measureEvery);
    }
  }
  samples?.savePaths();
  batch.save().forEach((state, index) => Object.assign(chains[index], state));
  for (const tally of tallies) tally.save(last);
  const { rows = [], configurations = [], thetaSlopes = [] } = samples ?? {};
  return { rows, configurations, thetaSlopes, traces };
}

function countTrajectories({ outcomes, potential: { tau } }: Batch, tallies: Tally[]): void {
  for (let chain = 0; chain < tallies.length; chain++) tallies[chain].countTrajectory(outcomes[chain], tau[chain]);
}

function jump(jumps: Jumps, tallies: Tally[]): void {
  jumps.jump();
  for (let chain = 0; chain < tallies.length; chain++) tallies[chain].arriveIn(jumps.cellOf(chain));
}

function weighEdge(kernel: Kernel, batch: Batch, samples: Samples, tallies: Tally[]): void {
  const leaps = batch.leapsWall();
  kernel.measure();
  tallies.forEach((tally, chain) => {
    if (batch.outcomes[chain] === Outcome.Outside && !leaps[chain]) tally.countEdge(samples.weightOf(chain)[0]);
  });
}

function writeTraces(kernel: Kernel, tallies: Tally[], traces: Float64Array[], at: number): void {
  const { features, chains } = kernel;
  kernel.evaluateFeatures();
  for (let chain = 0; chain < traces.length; chain++) {
    const trace = traces[chain];
    const { cell } = tallies[chain];
    trace[at + TRACE.tau] = kernel.tau[chain];
    trace[at + TRACE.value] = kernel.value[chain] - (cell?.floor ?? 0);
    trace[at + TRACE.tauGradient] = kernel.tauGradient[chain];
    for (let from = chain, to = at + TRACE.features; from < features.length; from += chains)
      trace[to++] = cell?.isSlight ? NaN : features[from];
  }
}
