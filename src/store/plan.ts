import { join } from 'node:path';
import { InputError } from '../errors';
import { FILES, readText, replaceFile, seal, unseal } from './files';
import { checkFolder } from './manifest';

/** The values that a scan gives to one parameter. */
export interface Sweep {
  name: string;
  values: number[];
}

/** What a folder of shards should hold. Shard k belongs to value ⌊k / shards⌋ of the scan. */
export interface Plan {
  /** For each value of the scan. */
  shards: number;
  over?: Sweep;
}

export function taskCount({ shards, over }: Plan): number {
  return shards * (over?.values.length ?? 1);
}

export function shardName(task: number | string): string {
  return `shard-${task}`;
}

export function writePlan(dir: string, plan: Plan): void {
  replaceFile(join(dir, FILES.plan), seal(plan));
}

export function readPlan(dir: string): Plan | undefined {
  const path = join(dir, FILES.plan);
  const text = readText(path);
  if (text === undefined) return undefined;
  const plan = unseal<Plan>(text, path);
  if (!plan) throw new InputError(`${path} is damaged: name the shards themselves, as ${join(dir, shardName('*'))}`);
  return plan;
}

/** A scan that was run here or submitted, with the folders of each value's runs. */
export interface StoredScan extends Sweep {
  folders: string[][];
}

export function readScan(dir: string): StoredScan | undefined {
  checkFolder(dir);
  const plan = readPlan(dir);
  if (plan) {
    const { shards, over } = plan;
    const foldersOf = (point: number): string[] =>
      Array.from({ length: shards }, (_, k) => join(dir, shardName(point * shards + k)));
    return over && { ...over, folders: over.values.map((_, point) => foldersOf(point)) };
  }
  const path = join(dir, FILES.scan);
  const text = readText(path);
  if (text === undefined) return undefined;
  try {
    const { name, values, folders } = JSON.parse(text) as Sweep & { folders: string[] };
    return { name, values, folders: values.map((_, point) => [join(dir, folders[point])]) };
  } catch {
    throw new InputError(`${path} is damaged: name the scan's runs themselves`);
  }
}
