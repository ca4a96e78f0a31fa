import type { Crossing } from '../diagnose/singularities';
import type { Catalogue } from '../basins/catalogue';
import { kernelForm } from '../contour/settings';
import { type Mass, originalCoordinates, whiteCoordinates } from '../hmc/mass';
import { type Component, isSlight, Location, MixtureDensity } from '../hmc/mixture';
import { Random } from '../hmc/random';
import type { CompiledKernel } from '../kernel/layout';
import { type Advance, type Chain, type Executor, freshChain, type Job, type JobResult, TRACE } from '../sampler/jobs';
import { restoreSampler, type Sampler, type StoredSettings } from '../sampler/settings';
import { workPerTrajectory } from '../sampler/work';
import { logSum } from '../stats/descriptive';
import { REJECTION_CAUSES, type RejectionCause, totalOver } from '../stats/samples';
import { TIME } from './policy';
import type { Task } from './task';

/** What some trajectories of all walkers gave. */
export interface Segment extends Pick<JobResult, 'rows' | 'configurations' | 'traces' | 'thetaSlopes'> {
  trajectories: number;
  rejections: Record<RejectionCause, number>;
  crossings: number;
  /** As `Hazards` counts them. */
  trapped: number;
  cut: number;
  logCutWeight: number;
  /** Into each basin of the mixture. */
  entries: number[];
  /** In nominal seconds. */
  work: number;
}

function joined(parts: Float64Array[][]): Float64Array[] {
  return parts[0].map((first, chain) => {
    if (parts.length === 1) return first;
    const whole = new Float64Array(parts.reduce((length, part) => length + part[chain].length, 0));
    let at = 0;
    for (const part of parts) {
      whole.set(part[chain], at);
      at += part[chain].length;
    }
    return whole;
  });
}

/** A population of chains, and the sampler that is being tuned on it. */
export class Walkers {
  /** Whether each was at a possible point when the last job ended. */
  valid: boolean[] = [];
  /** Set once they have gone on with a flow that was unstable in one of several basins, or beside a singularity. */
  mayHaveLostBasin = false;
  /** The basins of their contour, once it has been searched. */
  catalogue: Catalogue | undefined;
  /** The singularities that their contour passes, if it was searched when they came to it. A fork may have another. */
  crossings: Crossing[] | undefined;
  /** Set once their mixture has been fitted to their samples, and is more than the catalogue's. */
  hasGrownMixture = false;

  constructor(
    private readonly executor: Executor,
    readonly compiled: CompiledKernel,
    public sampler: Sampler,
    public chains: Chain[],
  ) {}

  get count(): number {
    return this.chains.length;
  }

  get tauVaries(): boolean {
    return this.sampler.tau[0] < this.sampler.tau[1];
  }

  /** The length of a row of a trace. */
  get traceWidth(): number {
    return TRACE.features + this.compiled.featureCount;
  }

  /** Samplers and chains are never changed in place, so a fork can share them. */
  fork(changes: Partial<Sampler> = {}, compiled = this.compiled): Walkers {
    const fork = new Walkers(this.executor, compiled, { ...this.sampler, ...changes }, this.chains);
    fork.mayHaveLostBasin = this.mayHaveLostBasin;
    fork.catalogue = this.catalogue;
    fork.hasGrownMixture = this.hasGrownMixture;
    return fork;
  }

  /** A fork whose changes may call for another kernel. */
  async forkOnKernel({ compile }: Pick<Task, 'compile'>, changes: Partial<Sampler>): Promise<Walkers> {
    return this.fork(changes, await compile(kernelForm({ ...this.sampler, ...changes }, this.compiled.size)));
  }

  set(changes: Partial<Sampler>): void {
    this.sampler = { ...this.sampler, ...changes };
  }

  setTau(tauOf: (walker: number) => number): void {
    this.chains = this.chains.map((chain, walker) => ({ ...chain, tau: tauOf(walker), side: 0 }));
  }

  /** Each walker's x. */
  points(): Float64Array[] {
    return this.chains.map(({ position }) => originalCoordinates(this.sampler.mass, position));
  }

  /** The component in whose cell each walker is, or each of these points. Nothing, without a mixture. */
  cells(points?: Float64Array[]): Component[] | undefined {
    const { mixture } = this.sampler;
    if (!mixture) return undefined;
    const [density, location] = [new MixtureDensity(mixture), new Location(mixture)];
    return (points ?? this.points()).map((x) => {
      location.x.set(x);
      density.locate(location);
      return mixture.components[location.cell];
    });
  }

  /** Changes the mass, and leaves the walkers where they are, or puts them at `points`. */
  setMass(mass: Mass, points = this.points()): void {
    this.chains = this.chains.map((chain, walker) => ({ ...chain, position: whiteCoordinates(mass, points[walker]) }));
    this.set({ mass });
  }

  /** Puts each walker that is not kept at the point of one that is. It keeps its own random stream. */
  replace(keep: boolean[]): void {
    const kept = this.chains.filter((_, walker) => keep[walker]);
    if (kept.length === 0) return;
    let next = 0;
    this.chains = this.chains.map((chain, walker) => {
      if (keep[walker]) return chain;
      const { position, tau } = kept[next++ % kept.length];
      return { ...chain, position, tau };
    });
  }

  leaveSlightCells(): void {
    this.replace(this.cells()?.map((cell) => !isSlight(cell)) ?? []);
  }

  /** A job that leaves the walkers as they are, on the first `count` of them. */
  ask(job: Exclude<Job, Advance>, count = this.count): Promise<JobResult> {
    return this.executor.run(this.compiled, this.sampler, job, this.chains.slice(0, count));
  }

  /** z of those of the first `count` walkers that are at possible points. */
  async flowed(count = this.count): Promise<Float64Array[]> {
    const { flowed, valid } = await this.ask({ kind: 'measure', jacobian: false }, count);
    return flowed.filter((_, walker) => valid[walker]);
  }

  /** In trajectories. */
  longestJob(measureEvery: number): number {
    return Math.ceil(TIME.longestJob / this.sweepWork(measureEvery));
  }

  private sweepWork(measureEvery: number): number {
    return this.count * workPerTrajectory(this.compiled, { ...this.sampler, measureEvery });
  }

  async advance(trajectories: number, wanted: Omit<Advance, 'kind' | 'trajectories'> = {}): Promise<Segment> {
    const every = wanted.measure ? this.sampler.measureEvery : Infinity;
    const [sweep, longest] = [this.sweepWork(every), this.longestJob(every)];
    this.chains = this.chains.map((chain) => ({ ...freshChain(chain), side: chain.side }));

    const parts: JobResult[] = [];
    do {
      const job: Advance = {
        kind: 'advance',
        trajectories: Math.min(longest, trajectories - parts.length * longest),
        ...wanted,
      };
      const result = await this.executor.run(this.compiled, this.sampler, job, this.chains);
      parts.push(result);
      this.chains = result.chains;
      this.valid = result.valid;
    } while (parts.length * longest < trajectories);

    const counts = this.chains.map((chain) => chain.counts);
    const rejections = REJECTION_CAUSES.map((cause) => [cause, totalOver(counts, (chain) => chain.rejections[cause])]);
    return {
      rows: joined(parts.map(({ rows }) => rows)),
      configurations: joined(parts.map(({ configurations }) => configurations)),
      traces: joined(parts.map(({ traces }) => traces)),
      thetaSlopes: joined(parts.map(({ thetaSlopes }) => thetaSlopes)),
      trajectories: trajectories * this.count,
      rejections: Object.fromEntries(rejections),
      crossings: totalOver(counts, (chain) => chain.crossings),
      trapped: totalOver(counts, ({ hazards }) => hazards?.trapped ?? 0),
      cut: totalOver(counts, ({ hazards }) => hazards?.cut ?? 0),
      logCutWeight: logSum(counts.map(({ hazards }) => hazards?.logCutWeight ?? -Infinity)),
      entries: (counts[0].basins?.entries ?? []).map((_, basin) =>
        totalOver(counts, ({ basins }) => basins?.entries[basin] ?? 0),
      ),
      work: sweep * trajectories,
    };
  }
}

/** Chains from the settings' starts, after their burn-in. They may share a start, and their own streams part them. */
export async function burntIn(
  executor: Executor,
  compiled: CompiledKernel,
  settings: StoredSettings,
  count: number,
  labels: (string | number)[],
  mustEnd?: () => boolean,
): Promise<Chain[]> {
  const chains = Array.from({ length: count }, (_, chain) => {
    const { position, tau } = settings.starts[chain % settings.starts.length];
    return freshChain({
      position: Float64Array.from(position),
      tau,
      random: Random.fromLabels(...labels, chain).state(),
    });
  });
  const walkers = new Walkers(executor, compiled, restoreSampler(settings), chains);
  const stretch = walkers.longestJob(Infinity);
  for (let left = settings.burnIn; left > 0 && !mustEnd?.(); left -= stretch)
    await walkers.advance(Math.min(left, stretch));
  return walkers.chains.map(freshChain);
}
