import { Paths, type PathState } from '../bridge/paths';
import { logWeight } from '../contour/weight';
import type { Pair } from '../graph/complex';
import { Curve } from '../hmc/curve';
import { Random } from '../hmc/random';
import type { Jumps } from '../hmc/jumps';
import type { Kernel } from '../kernel/kernel';
import { MEASURED } from '../kernel/layout';
import { COLUMN } from '../stats/samples';
import type { Improver } from './improver';
import type { Advance, Chain } from './jobs';
import type { Sampler } from './settings';
import type { Tally } from './tally';
import type { Tools } from './tools';

export interface Wanted extends Pick<Advance, 'keepConfigurations' | 'thetaSlopes'> {
  /** Of each chain. */
  count: number;
}

/** Measures a kernel's chains, and lays the results out as each chain's rows. */
export class Samples {
  readonly rows: Float64Array[];
  readonly configurations: Float64Array[];
  readonly thetaSlopes: Float64Array[];
  /** Up to the end of the observables, and in all. */
  private readonly plainWidth: number;
  private readonly width: number;
  private readonly kernel: Kernel;
  private readonly improver: Improver | undefined;
  private readonly pathsEvery: number;
  private readonly paths: Paths | undefined;
  private readonly reweighting: Curve;
  private taken = 0;

  constructor(
    { kernel, improver, spare, atlas }: Tools,
    sampler: Sampler,
    private readonly chains: Chain[],
    private readonly jumps: Jumps | undefined,
    { count, keepConfigurations, thetaSlopes }: Wanted,
  ) {
    this.kernel = kernel;
    this.improver = improver;
    this.pathsEvery = sampler.bridge?.every ?? Infinity;
    if (sampler.bridge && spare) {
      const states = chains.map((chain) => {
        chain.paths ??= { random: Random.fromLabels('paths', JSON.stringify(chain.random)).state(), logRatios: [0, 0] };
        return { ...chain, random: chain.paths.random };
      });
      this.paths = new Paths(spare, sampler.bridge, sampler, states, atlas);
    }
    this.plainWidth = COLUMN.identities + kernel.measured.length / kernel.chains - 2 * MEASURED.identities;
    this.width = this.plainWidth + 2 * (improver?.terms.outputs.length ?? 0) + (this.paths ? 2 : 0);
    this.rows = chains.map(() => new Float64Array(count * this.width));
    this.configurations = keepConfigurations ? this.rows.map(() => new Float64Array(count * kernel.dimension)) : [];
    const slopeRows = kernel.thetaSlopes.length / kernel.chains;
    this.thetaSlopes = thetaSlopes ? this.rows.map(() => new Float64Array(count * slopeRows)) : [];
    this.reweighting = new Curve(sampler.reweighting, sampler.tau);
  }

  /** log w, after the kernel has measured. */
  weightOf(chain: number): Pair {
    const reweighting = this.reweighting.at(this.kernel.tau[chain]);
    const [logDetJacobian, action] = [this.entry(MEASURED.logDeterminant, chain), this.entry(MEASURED.action, chain)];
    const boost = (this.jumps?.cellOf(chain).logBoost ?? 0) + this.entry(MEASURED.sampled, chain)[0];
    return logWeight(logDetJacobian, action, reweighting, boost);
  }

  private entry(index: number, chain: number): Pair {
    const { measured, chains } = this.kernel;
    return [measured[2 * index * chains + chain], measured[(2 * index + 1) * chains + chain]];
  }

  take(tallies?: Tally[]): void {
    const { kernel, width, plainWidth } = this;
    const { measured, chains } = kernel;
    kernel.measure();
    const at = this.taken * width;
    for (let chain = 0; chain < this.rows.length; chain++) {
      const row = this.rows[chain];
      const weight = this.weightOf(chain);
      tallies?.[chain].countWeight(weight);
      row[at + COLUMN.tau] = kernel.tau[chain];
      row[at + COLUMN.logWeight] = weight[0];
      row[at + COLUMN.logWeight + 1] = weight[1];
      row[at + COLUMN.action] = this.entry(MEASURED.action, chain)[0];
      row[at + COLUMN.logJacobian] = this.entry(MEASURED.logDeterminant, chain)[0];
      row[at + COLUMN.monitors] = this.entry(MEASURED.monitors, chain)[0];
      row[at + COLUMN.monitors + 1] = this.entry(MEASURED.monitors + 1, chain)[0];
      let from = 2 * MEASURED.identities * chains + chain;
      for (let column = COLUMN.identities; column < plainWidth; column++, from += chains)
        row[at + column] = measured[from];
    }
    this.improver?.write(kernel, this.rows, at + plainWidth);
    this.append(this.configurations, kernel.configuration);
    if (this.thetaSlopes.length > 0) kernel.evaluateSlopes();
    this.append(this.thetaSlopes, kernel.thetaSlopes);
    this.taken++;
  }

  /** Completes the last rows, which are each chain's sample of this number. */
  addPaths(number: number): void {
    const { paths, rows, kernel, chains } = this;
    if (!paths) return;
    const [forth, back] = number % this.pathsEvery === 0 ? paths.take(kernel) : [];
    for (let chain = 0, at = this.taken * this.width - 2; chain < rows.length; chain++) {
      const state = chains[chain].paths as PathState;
      if (forth && back) state.logRatios = [forth[chain], back[chain]];
      [rows[chain][at], rows[chain][at + 1]] = state.logRatios;
    }
  }

  savePaths(): void {
    const { paths } = this;
    if (paths) this.chains.forEach((chain, index) => ((chain.paths as PathState).random = paths.randomState(index)));
  }

  /** Gives each chain's list its column of a batch array. */
  private append(lists: Float64Array[], batch: Float64Array): void {
    const { chains } = this.kernel;
    const length = batch.length / chains;
    for (let chain = 0; chain < lists.length; chain++) {
      const [kept, start] = [lists[chain], this.taken * length];
      for (let i = 0; i < length; i++) kept[start + i] = batch[i * chains + chain];
    }
  }
}
