import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Evidence } from '../diagnose/evidence';
import type { Warning } from '../diagnose/warnings';
import { InputError } from '../errors';
import type { Round } from '../run/recorder';
import { extrasOf } from '../sampler/extras';
import type { StoredSettings } from '../sampler/settings';
import { COLUMN, rowWidth } from '../stats/samples';
import { readCheckpoints, type StoredCheckpoint } from './checkpoint';
import { type Damage, damageWarnings, noteDamage } from './damage';
import { FILES } from './files';
import { type Manifest, readManifest } from './manifest';
import { RecordFile, type Records } from './records';
import { evidenceOf } from './stored-evidence';

export { modelOf, problemOf } from './find-model';
export type { Manifest } from './manifest';

/** The columns of a row that depend on det J. They are what the weights file holds, for each chain. */
export const WEIGHT_COLUMNS = [COLUMN.logWeight, COLUMN.logWeight + 1, COLUMN.logJacobian] as const;

const ROUND_BYTES = 2 ** 22;

export interface StoredRound extends Round {
  /** The place of each sample in its chain, from 0. */
  indices: number[];
  /** Whether each sample's weight includes det J. */
  weighted: boolean[];
}

export interface Reading {
  /** Samples to leave out at the start of each chain. */
  drop?: number;
  /** Keeps one sample in so many. */
  every?: number;
  /** With false, `configurations` is left empty. */
  configurations?: boolean;
  /**
   * For a run sampled without det J that has been given weights since. By default, only the samples that have them
   * are read. With 'optional' all are, and with 'ignored' all are as they were sampled.
   */
  addedWeights?: 'required' | 'optional' | 'ignored';
}

/** Opens a run that is past its warm-up, to read. It takes no lock, and sees a live run as of its last checkpoint. */
export function openRun(dir: string): StoredRun {
  const run = openIfSampled(dir);
  if (!run) throw new InputError(`${dir} has no samples yet: go on with \`thimble resume\``);
  return run;
}

export function openIfSampled(dir: string): StoredRun | undefined {
  // In this order, since a live run writes its settings before its first checkpoint.
  readManifest(dir);
  const { sound, damaged } = readCheckpoints(dir);
  const manifest = readManifest(dir);
  if (!manifest.settings) return undefined;
  const run = new StoredRun(dir, manifest, manifest.settings, sound[0], damaged);
  return run.records > 0 ? run : undefined;
}

export function storedRowWidth({ model, settings }: Manifest): number {
  return rowWidth(model.observables, extrasOf(settings ?? {}));
}

/** The doubles in one record of the samples file. */
export function sampleDoubles(manifest: Manifest): number {
  return manifest.chains * (storedRowWidth(manifest) + manifest.model.size);
}

export function sizeOf(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

export class StoredRun {
  readonly chains: number;
  /** Samples per chain, damaged ones included. */
  readonly records: number;
  /** Warm-up's. */
  evidence: Evidence;
  /** What the last pass of `rounds` found. */
  damage: Damage[] = [];
  /** Samples per chain that the last pass left out for lack of a weight. */
  private unweighted = 0;

  constructor(
    readonly dir: string,
    readonly manifest: Manifest,
    readonly settings: StoredSettings,
    /** Absent if it is lost. The samples are then read to the end of their file. */
    readonly checkpoint: StoredCheckpoint | undefined,
    private readonly damagedCheckpoints: readonly string[] = [],
  ) {
    this.chains = manifest.chains;
    this.evidence = evidenceOf(manifest, settings);
    this.records =
      checkpoint?.records ?? Math.floor(sizeOf(join(dir, FILES.samples)) / (8 * (sampleDoubles(manifest) + 2)));
  }

  /** Whether the weights that `rounds` gives include det J. */
  get weighted(): boolean {
    return this.manifest.jacobian || sizeOf(join(this.dir, FILES.weights)) > 0;
  }

  /** Streams the sound samples in order, a few megabytes at a time. */
  *rounds({
    drop = 0,
    every = 1,
    configurations = true,
    addedWeights = 'required',
  }: Reading = {}): Generator<StoredRound> {
    [this.damage, this.unweighted] = [[], 0];
    if (this.records === 0) return;
    const samples = new RecordFile(join(this.dir, FILES.samples), sampleDoubles(this.manifest), 'read');
    let weights: RecordFile | undefined;
    try {
      if (!this.manifest.jacobian && this.weighted && addedWeights !== 'ignored') weights = this.openWeights('read');
      const batch = Math.ceil(ROUND_BYTES / samples.recordBytes);
      for (let first = drop; first < this.records; first += batch) {
        const count = Math.min(batch, this.records - first);
        const [read, added] = [samples.read(first, count), weights?.read(first, count)];
        const kept: number[] = [];
        for (let k = 0; k < count; k++) {
          if (read.states[k] !== 'sound') noteDamage(this.damage, samples, first + k);
          else if ((first + k - drop) % every !== 0) continue;
          else if (!weights || added?.states[k] === 'sound' || addedWeights === 'optional') kept.push(k);
          else if (added?.states[k] === 'damaged') noteDamage(this.damage, weights, first + k);
          else this.unweighted++;
        }
        if (kept.length > 0) yield this.roundOf(first, kept, read, added, configurations);
      }
    } finally {
      samples.close();
      weights?.close();
    }
  }

  openWeights(mode: 'read' | 'write'): RecordFile {
    return new RecordFile(join(this.dir, FILES.weights), WEIGHT_COLUMNS.length * this.chains, mode);
  }

  /** What the last pass of `rounds` had to leave out, and any damage to the checkpoints. */
  warnings(): Warning[] {
    const warnings = damageWarnings(this.damage, this.chains);
    for (const path of this.damagedCheckpoints) {
      warnings.push({ code: 'damaged-file', message: `${path} is damaged, and was not used.` });
    }
    if (this.unweighted > 0) {
      const message =
        `${this.unweighted * this.chains} samples of ${this.dir} have no weights yet, and were left out. ` +
        `\`thimble measure\` adds them.`;
      warnings.push({ code: 'weights-incomplete', message });
    }
    return warnings;
  }

  private roundOf(
    first: number,
    kept: number[],
    read: Records,
    added: Records | undefined,
    withConfigurations: boolean,
  ): StoredRound {
    const [{ size }, width] = [this.manifest.model, storedRowWidth(this.manifest)];
    const byChain = (doubles: number): Float64Array[] =>
      Array.from({ length: this.chains }, () => new Float64Array(kept.length * doubles));
    const [rows, configurations] = [byChain(width), withConfigurations ? byChain(size) : []];
    for (const [sample, k] of kept.entries()) {
      const payload = read.payload(k);
      const weights = added?.states[k] === 'sound' ? added.payload(k) : undefined;
      for (let chain = 0; chain < this.chains; chain++) {
        const [row, from] = [rows[chain], chain * (width + size)];
        for (let column = 0; column < width; column++) row[sample * width + column] = payload[from + column];
        if (withConfigurations)
          configurations[chain].set(payload.subarray(from + width, from + width + size), sample * size);
        if (weights)
          WEIGHT_COLUMNS.forEach(
            (column, i) => (row[sample * width + column] = weights[WEIGHT_COLUMNS.length * chain + i]),
          );
      }
    }
    const weighted = kept.map((k) => this.manifest.jacobian || added?.states[k] === 'sound');
    return { rows, configurations, indices: kept.map((k) => first + k), weighted };
  }
}
