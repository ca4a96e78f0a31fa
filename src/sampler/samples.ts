import { Paths, type PathState } from '../bridge/paths';
import { logWeight } from '../contour/weight';
import type { Pair } from '../graph/complex';
import { Curve } from '../hmc/curve';
import { Random } from '../hmc/random';
import { MEASURED } from '../kernel/layout';
import { COLUMN } from '../stats/samples';
import type { Advance } from './jobs';
import { componentOf, type Running } from './running';
import { countWeight } from './tally';

/** Measures a kernel's chains, and lays the results out as each chain's rows. */
export class Samples {
  readonly rows: Float64Array[];
  readonly configurations: Float64Array[];
  readonly thetaSlopes: Float64Array[];
  /** Up to the end of the observables, and in all. */
  private readonly plainWidth: number;
  private readonly width: number;
  private readonly paths: Paths | undefined;
  private readonly reweighting: Curve;
  private taken = 0;

  constructor(
    private readonly running: Running,
    count: number,
    { keepConfigurations, thetaSlopes }: Pick<Advance, 'keepConfigurations' | 'thetaSlopes'>,
  ) {
    const { kernel, sampler, chains, improver, spare, atlas } = running;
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
    const { running, width, plainWidth } = this;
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
      for (let column = COLUMN.identities; column < plainWidth; column++, from += chains)
        row[at + column] = measured[from];
    }
    running.improver?.write(kernel, this.rows, at + plainWidth);
    this.append(this.configurations, kernel.configuration);
    if (this.thetaSlopes.length > 0) kernel.evaluateSlopes();
    this.append(this.thetaSlopes, kernel.thetaSlopes);
    this.taken++;
  }

  /** Completes the last rows, which are each chain's sample of this number. */
  addPaths(number: number): void {
    const [{ paths, rows }, { kernel, sampler, chains }] = [this, this.running];
    if (!paths || !sampler.bridge) return;
    const [forth, back] = number % sampler.bridge.every === 0 ? paths.take(kernel) : [];
    for (let chain = 0, at = this.taken * this.width - 2; chain < rows.length; chain++) {
      const state = chains[chain].paths as PathState;
      if (forth && back) state.logRatios = [forth[chain], back[chain]];
      [rows[chain][at], rows[chain][at + 1]] = state.logRatios;
    }
  }

  savePaths(): void {
    const { paths } = this;
    if (paths)
      this.running.chains.forEach((chain, index) => ((chain.paths as PathState).random = paths.randomState(index)));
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
