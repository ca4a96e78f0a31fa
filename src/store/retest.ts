import type { Evidence } from '../diagnose/evidence';
import { isUnfinished } from '../diagnose/gather';
import { InputError } from '../errors';
import type { Problem } from '../model/problem';
import { warmUpProblem } from '../run/run';
import { samplerName } from '../sampler/settings';
import { mirrored } from '../warmup/hand-over';
import { withLock } from './lock';
import { readManifest, writeManifest } from './manifest';
import type { Measuring } from './measurement';
import { StoredRun } from './read';

/**
 * Makes warm-up's checks for the runs that lack them for this problem's observables, once for each of their settings,
 * and stores it where it can.
 */
export async function addEvidence(runs: readonly StoredRun[], problem: Problem, options: Measuring): Promise<void> {
  const { engine, threads, signal, onProgress } = options;
  const found = new Map<string, Evidence>();
  for (const run of runs.filter(
    ({ evidence }) => isUnfinished(evidence) || evidence.observables !== problem.observablesHash,
  )) {
    const { dir, settings, manifest } = run;
    const name = samplerName(settings);
    const [stored, isKept] = [
      { ...run.evidence, integral: problem.actionHash },
      isUnfinished(run.evidence) || !run.evidence.observables,
    ];
    const testing = { settings, evidence: stored, seed: manifest.seed, engine, threads, signal, onProgress };
    const evidence = found.get(name) ?? (await warmUpProblem(problem, testing, true)).evidence;
    found.set(name, evidence);
    // The problem is known to be the run's integral, though a later version may trace it to another hash.
    run.evidence = { ...evidence, integral: manifest.model.actionHash };
    // What is known of the stored observables must not give way to what is known of others.
    if (!isKept) continue;
    try {
      await withLock(dir, signal, async () =>
        writeManifest(dir, { ...readManifest(dir), ...mirrored(settings, run.evidence) }),
      );
    } catch (error) {
      // A run that is live, or cannot be written to, can still be measured.
      if (!(error instanceof InputError)) throw error;
    }
  }
}
