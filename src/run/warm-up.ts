import { kernelForm } from '../contour/settings';
import type { Evidence } from '../diagnose/evidence';
import { isUnfinished, warmUpEvidence } from '../diagnose/gather';
import type { Problem } from '../model/problem';
import { samplerName, type StoredSettings } from '../sampler/settings';
import { OutOfTime } from '../warmup/budget';
import { crossingsOfSettings } from '../warmup/crossings';
import { equip, type Equipping } from '../warmup/equip';
import { type HandOver, handOver, handOverAsItIs, mirrored, withCrossings } from '../warmup/hand-over';
import { reuse, tune } from '../warmup/schedule';
import type { Task } from '../warmup/task';
import { Walkers } from '../warmup/walkers';
import { startingCoordinates } from './check-options';
import type { AnyRunOptions } from './options';
import type { Resources } from './resources';

/** What holds of the evidence that came with the settings, if that leaves no walkers to be run. */
export function standingEvidence(problem: Problem, options: AnyRunOptions): Evidence | undefined {
  const { settings, evidence, startingPoints } = options;
  if (startingPoints?.length) return undefined;
  const standing = settings && warmUpEvidence(evidence, problem, samplerName(settings));
  return standing && !isUnfinished(standing) ? standing : undefined;
}

/** Settles the sampler, and then what its estimates need. Settings that a run `hasSamples` from stay as they are. */
export async function warmUp(
  problem: Problem,
  options: AnyRunOptions,
  resources: Resources,
  hasSamples = false,
): Promise<HandOver> {
  const { settings, evidence } = await settleSampler(problem, options, resources, hasSamples);
  return { settings: hasSamples ? settings : await equipped(problem, settings, options, resources), evidence };
}

/** With the control variates and the bridge that the options ask for. */
export function equipped(
  problem: Problem,
  settings: StoredSettings,
  options: AnyRunOptions,
  { identity, executor, compile, derivatives, budget, timeLimit }: Resources,
): Promise<StoredSettings> {
  const aboutToWork = (): void => {
    if (timeLimit.isUp) throw new OutOfTime();
  };
  const compiling = <Value>(work: () => Promise<Value>): Promise<Value> => timeLimit.optional(work);
  const task: Equipping = {
    problem,
    seed: identity.seed,
    executor: {
      run(...job) {
        aboutToWork();
        return executor.run(...job);
      },
    },
    compile,
    action: () => derivatives(true),
    compiling,
    aboutToWork,
    report: (detail) => options.onProgress?.({ stage: 'tuning', detail, trajectories: 0 }),
  };
  return equip(task, settings, options, budget.forEvidence());
}

/** Tunes, or tests the settings that were given, or does neither where they come with their evidence. */
async function settleSampler(
  problem: Problem,
  options: AnyRunOptions,
  resources: Resources,
  hasSamples: boolean,
): Promise<HandOver> {
  const { settings, onProgress } = options;
  const standing = standingEvidence(problem, options);
  const { identity, executor, compile, budget, timeLimit } = resources;
  if (settings && standing) {
    if (standing.checks.singularities) return mirrored(settings, standing);
    const crossings = await crossingsOfSettings({ problem, seed: identity.seed, compile }, settings);
    return mirrored(settings, withCrossings(standing, problem, crossings));
  }
  const action = await resources.derivatives();
  // The run's own kernel comes first, while there is time for it.
  if (settings) await compile(kernelForm(settings, problem.size));

  /** The last walkers whose sampler a run could take as it is. */
  let latest: Walkers | undefined;
  const aboutToWork = (): void => {
    if ((settings || latest) && timeLimit.isUp) throw new OutOfTime();
  };
  const task: Task = {
    problem,
    action,
    choices: { ...options, startingPoints: startingCoordinates(options, problem.fields) },
    seed: identity.seed,
    executor: {
      async run(compiled, sampler, job, chains) {
        aboutToWork();
        const result = await executor.run(compiled, sampler, job, chains);
        const isOwnKernel = compiled.hasFlow === (kernelForm(sampler, problem.size).flow !== undefined);
        if (job.kind === 'advance' && isOwnKernel) latest = new Walkers(executor, compiled, sampler, result.chains);
        return result;
      },
    },
    compile: (form) => compile(form, Boolean(settings || latest)),
    aboutToWork,
    report: (detail, averagePhase) =>
      onProgress?.({ stage: 'tuning', detail, trajectories: 0, ...(averagePhase && { averagePhase }) }),
  };
  try {
    return await (settings ? reuse(task, { settings, hasSamples }, budget) : tune(task, budget));
  } catch (error) {
    if (!(error instanceof OutOfTime)) throw error;
    return settings
      ? handOver(task, settings, { mixing: { walkers: 'unfinished' } })
      : handOverAsItIs(task, latest as Walkers);
  }
}
