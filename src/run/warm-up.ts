import type { Evidence } from '../diagnose/evidence';
import { isUnfinished, warmUpEvidence } from '../diagnose/gather';
import { CompiledAction } from '../kernel/compiled-action';
import type { Problem } from '../model/problem';
import { samplerName } from '../sampler/settings';
import { type HandOver, mirrored } from '../warmup/hand-over';
import { reuse, tune } from '../warmup/schedule';
import type { RunOptions } from './options';
import type { Resources } from './resources';

/** What holds of the evidence that came with the settings, if that leaves nothing for warm-up to find out. */
export function standingEvidence({ actionHash }: Problem, options: RunOptions): Evidence | undefined {
  const { settings, evidence, startingPoints } = options;
  if (startingPoints?.length) return undefined;
  const standing = settings && warmUpEvidence(evidence, actionHash, samplerName(settings));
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
  if (settings && standing) return mirrored(settings, standing);
  const { identity, executor, compile, budget } = resources;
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
