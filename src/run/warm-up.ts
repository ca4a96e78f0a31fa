import type { Evidence } from '../diagnose/evidence';
import { isUnfinished, warmUpEvidence } from '../diagnose/gather';
import { CompiledAction } from '../kernel/compiled-action';
import type { Problem } from '../model/problem';
import { samplerName } from '../sampler/settings';
import { crossingsOfSettings } from '../warmup/crossings';
import { type HandOver, mirrored, withCrossings } from '../warmup/hand-over';
import { reuse, tune } from '../warmup/schedule';
import type { RunOptions } from './options';
import type { Resources } from './resources';

/** What holds of the evidence that came with the settings, if that leaves no walkers to be run. */
export function standingEvidence(problem: Problem, options: RunOptions): Evidence | undefined {
  const { settings, evidence, startingPoints } = options;
  if (startingPoints?.length) return undefined;
  const standing = settings && warmUpEvidence(evidence, problem, samplerName(settings));
  return standing && !isUnfinished(standing) ? standing : undefined;
}

/** Tunes, or tests the settings that were given, or does neither where they come with their evidence. */
export async function warmUp(
  problem: Problem,
  options: RunOptions,
  resources: Resources,
  hasSamples = false,
): Promise<HandOver> {
  const { settings, onProgress } = options;
  const standing = standingEvidence(problem, options);
  const { identity, executor, compile, budget } = resources;
  if (settings && standing) {
    if (standing.checks.singularities) return mirrored(settings, standing);
    const crossings = await crossingsOfSettings({ problem, seed: identity.seed, compile }, settings);
    return mirrored(settings, withCrossings(standing, problem, crossings));
  }
  onProgress?.({ stage: 'compiling', detail: "the action's derivatives", trajectories: 0 });
  const task = {
    problem,
    action: await CompiledAction.compile(problem),
    choices: options,
    seed: identity.seed,
    executor,
    compile,
    report: (detail: string) => onProgress?.({ stage: 'tuning', detail, trajectories: 0 }),
  };
  return settings ? reuse(task, { settings, hasSamples }, budget) : tune(task, budget);
}
