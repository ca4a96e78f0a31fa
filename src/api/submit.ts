import { join } from 'node:path';
import * as v from 'valibot';
import { InputError } from '../errors';
import { LIMITS } from '../limits';
import type { AnyModel, GivenParams, RealParams } from '../model/model';
import { bindModel } from '../model/problem';
import { sourceOf } from '../model/source';
import { checkOptions, checkOptionsAlone } from '../run/check-options';
import { chooseEngine } from '../run/engine';
import type { RunOptions, AnyRunOptions } from '../run/options';
import { warmUpProblem } from '../run/run';
import { boolean, conform, listOf, whole, withFields, word } from '../schema';
import { attempt, FILES, replaceFile } from '../store/files';
import { withLock } from '../store/lock';
import { manifestOf, writeManifest } from '../store/manifest';
import { planOfShards, writePlan } from '../store/plan';
import { jobScript, type SlurmOptions, submitScript, testScript } from '../store/slurm';
import { makeFolder, refuseIfOccupied } from '../store/start';
import { describeModel } from '../store/stored-model';
import { checkScanPoints } from './scan';
import { drawScanSeed, type ScanAxis, scanPoints } from './scan-points';

/** `trajectories`, `maxTime`, `chains` and `threads` hold for each shard, and `targetError` for their merged result. */
export interface SubmitOptions<Given extends GivenParams = RealParams>
  extends Omit<RunOptions<Given>, 'shard'>, SlurmOptions {
  /** A folder that the nodes can reach. */
  out: string;
  /** Independent runs, or with `over`, so many for each value. The default is 1. */
  shards?: number;
  /** Makes the job a scan. Each value is tuned on its node. */
  over?: ScanAxis;
  /** Only gives the script: nothing is tuned, written or submitted. */
  dryRun?: boolean;
  /** Tunes, and writes the shards and the script, but leaves it to you to start them. */
  writeOnly?: boolean;
}

export interface SubmitResult {
  out: string;
  seed: number;
  /** The folder of each task of the array. */
  shards: string[];
  /** The text of the job script. */
  script: string;
  /** Absent if nothing was submitted. */
  jobId?: string;
}

const CHAINS_PER_CORE = 8;
const FEWEST_CHAINS = 32;

const OWN_OPTIONS = withFields({
  out: word(),
  shards: v.optional(whole(1, LIMITS.scanPoints)),
  dryRun: v.optional(boolean),
  writeOnly: v.optional(boolean),
  partition: v.optional(word()),
  time: v.optional(word()),
  account: v.optional(word()),
  sbatch: v.optional(listOf(word(), 0, 100)),
});

/** Tunes once, here, and submits a Slurm job array of independent shards. `analyze(out)` merges them. */
export async function submit(model: AnyModel, options: SubmitOptions<GivenParams>): Promise<SubmitResult> {
  conform(OWN_OPTIONS, options);
  const { out, shards = 1, over, dryRun, writeOnly, partition, time, account, sbatch, ...run } = options;
  checkOptionsAlone(run);
  if ((run as AnyRunOptions).shard !== undefined)
    throw new InputError('submit numbers the shards itself: give shards, their count');
  const { params, threads = 1, seed = drawScanSeed() } = run;
  const chains = run.chains ?? Math.min(LIMITS.chains, Math.max(FEWEST_CHAINS, CHAINS_PER_CORE * threads));
  const scanned = over && scanPoints({ over, params, seed });
  const tasks = shards * (scanned?.length ?? 1);
  if (tasks > LIMITS.scanPoints)
    throw new InputError(`the job has ${tasks} shards, past the limit of ${LIMITS.scanPoints}`);
  if (over && scanned) await checkScanPoints(model, over.name, scanned, { ...run, chains });
  const points = scanned ?? [{ params, seed }];
  const problem = bindModel(model, points[0].params);
  checkOptions({ ...run, chains }, problem.size, problem.fields);
  if (!sourceOf(model)) throw new InputError('the nodes need the model as a file: load it with loadModel');

  const plan = planOfShards(shards, over && scanned && { name: over.name, values: scanned.map(({ value }) => value) });
  const dirs = plan.folders.flat().map((name) => join(out, name));
  const script = jobScript(out, model.name, tasks, { partition, time, account, threads, sbatch });
  const outcome = { out, seed, shards: dirs, script };
  const refuseIfTaken = (): void => [out, ...dirs].forEach(refuseIfOccupied);
  refuseIfTaken();
  if (dryRun) return outcome;
  if (!writeOnly) await testScript(script);

  const engine = await chooseEngine(problem, { engine: run.engine });
  makeFolder(out);
  await withLock(out, run.signal, async () => {
    refuseIfTaken();
    // The time limit and the threads are each shard's. The tuning that all share takes its time, on every core.
    const shared = { ...run, seed, chains, engine, maxTime: undefined, threads: undefined };
    // Each value of a scan is another integral, so its shards tune, or test the given settings, on their nodes.
    const handOver = over ? {} : await warmUpProblem(problem, shared);
    const ofShard = { ...run, ...handOver, targetError: run.targetError && run.targetError * Math.sqrt(shards) };
    attempt(`write to ${out}`, () => {
      for (const [index, point] of points.entries()) {
        const stored = describeModel(index === 0 ? problem : bindModel(model, point.params));
        for (const [shard, dir] of dirs.slice(index * shards, (index + 1) * shards).entries()) {
          makeFolder(dir);
          writeManifest(dir, manifestOf(stored, { seed: point.seed, shard, chains, engine }, ofShard));
        }
      }
      writePlan(out, plan);
      replaceFile(join(out, FILES.script), script);
    });
  });
  return writeOnly ? outcome : { ...outcome, jobId: await submitScript(join(out, FILES.script)) };
}
