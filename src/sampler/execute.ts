import { logWeight } from '../contour/weight';
import type { Pair } from '../graph/complex';
import { Batch, Outcome } from '../hmc/batch';
import { Curve } from '../hmc/curve';
import { meanHessian } from '../hmc/hessian';
import { type Atlas, Jumps } from '../hmc/jumps';
import { type Component, isSlight } from '../hmc/mixture';
import { turning } from '../hmc/symmetry';
import { hopping, hybridMonteCarlo, metropolis } from '../hmc/transitions';
import type { Kernel } from '../kernel/kernel';
import { MEASURED } from '../kernel/layout';
import { COLUMN } from '../stats/samples';
import { type Advance, type Chain, HESSIAN_GROUP, type Job, type JobResult, TRACE } from './jobs';
import type { Sampler } from './settings';
import { basinCountsOf, countCrossing, countEdge, countOutcome, countPassage, countWeight } from './tally';

export function needsJacobian(job: Job): boolean {
  return job.kind === 'advance' ? job.measure === 'withJacobian' : job.kind === 'measure' && job.jacobian;
}

/** A kernel that was set up for a job, and the sampler's mixture if it has one. */
export interface Tools {
  kernel: Kernel;
  atlas?: Atlas;
}

/** A batch of chains at work. */
interface Running {
  kernel: Kernel;
  sampler: Sampler;
  chains: Chain[];
  batch: Batch;
  jumps?: Jumps;
}

/** Does one job. The chains are changed in place. */
export function execute(job: Job, { kernel, atlas }: Tools, sampler: Sampler, chains: Chain[]): JobResult {
  const batch = new Batch(kernel, chains);
  const jumps = atlas && new Jumps(atlas, batch);
  const running = { kernel, sampler, chains, batch, jumps };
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
    const samples = new Samples(running, 1, { keepConfigurations: true });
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
    if (job.measure && trajectory % measureEvery === 0) samples.take();
  }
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

/** The one in whose cell a chain is. */
function componentOf({ sampler, jumps }: Running, chain: number): Component | undefined {
  return jumps && sampler.mixture?.components[jumps.cellOf(chain)];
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

/** Measures a kernel's chains, and lays the results out as each chain's rows. */
class Samples {
  readonly rows: Float64Array[];
  readonly configurations: Float64Array[];
  readonly thetaSlopes: Float64Array[];
  private readonly width: number;
  private readonly reweighting: Curve;
  private taken = 0;

  constructor(
    private readonly running: Running,
    count: number,
    { keepConfigurations, thetaSlopes }: Pick<Advance, 'keepConfigurations' | 'thetaSlopes'>,
  ) {
    const { kernel, sampler, chains } = running;
    this.width = COLUMN.identities + kernel.measured.length / kernel.chains - 2 * MEASURED.identities;
    this.rows = chains.map(() => new Float64Array(count * this.width));
    this.configurations = keepConfigurations ? this.rows.map(() => new Float64Array(count * kernel.dimension)) : [];
    const slopeRows = kernel.thetaSlopes.length / kernel.chains;
    this.thetaSlopes = thetaSlopes ? this.rows.map(() => new Float64Array(count * slopeRows)) : [];
    this.reweighting = new Curve(sampler.reweighting, sampler.tau);
  }

  /** log w, after the kernel has measured. */
  weightOf(chain: number): Pair {
    const reweighting = this.reweighting.at(this.running.kernel.tau[chain]);
    const [logDetJacobian, action] = [this.entry(MEASURED.logDeterminant, chain), this.entry(MEASURED.action, chain)];
    const boost = (componentOf(this.running, chain)?.logBoost ?? 0) + this.entry(MEASURED.sampled, chain)[0];
    return logWeight(logDetJacobian, action, reweighting, boost);
  }

  private entry(index: number, chain: number): Pair {
    const { measured, chains } = this.running.kernel;
    return [measured[2 * index * chains + chain], measured[(2 * index + 1) * chains + chain]];
  }

  take(): void {
    const { running, width } = this;
    const { kernel } = running;
    const { measured, chains } = kernel;
    kernel.measure();
    const at = this.taken * width;
    for (let chain = 0; chain < this.rows.length; chain++) {
      const row = this.rows[chain];
      const [weight, cell, { basins }] = [
        this.weightOf(chain),
        componentOf(running, chain),
        running.chains[chain].counts,
      ];
      if (cell && basins) countWeight(basins, cell.basin, weight);
      row[at + COLUMN.tau] = kernel.tau[chain];
      row[at + COLUMN.logWeight] = weight[0];
      row[at + COLUMN.logWeight + 1] = weight[1];
      row[at + COLUMN.action] = this.entry(MEASURED.action, chain)[0];
      row[at + COLUMN.logJacobian] = this.entry(MEASURED.logDeterminant, chain)[0];
      row[at + COLUMN.monitors] = this.entry(MEASURED.monitors, chain)[0];
      row[at + COLUMN.monitors + 1] = this.entry(MEASURED.monitors + 1, chain)[0];
      let from = 2 * MEASURED.identities * chains + chain;
      for (let column = COLUMN.identities; column < width; column++, from += chains) row[at + column] = measured[from];
    }
    this.append(this.configurations, kernel.configuration);
    if (this.thetaSlopes.length > 0) kernel.evaluateSlopes();
    this.append(this.thetaSlopes, kernel.thetaSlopes);
    this.taken++;
  }

  /** Gives each chain's list its column of a batch array. */
  private append(lists: Float64Array[], batch: Float64Array): void {
    const { chains } = this.running.kernel;
    const length = batch.length / chains;
    for (let chain = 0; chain < lists.length; chain++) {
      const [kept, start] = [lists[chain], this.taken * length];
      for (let i = 0; i < length; i++) kept[start + i] = batch[i * chains + chain];
    }
  }
}
