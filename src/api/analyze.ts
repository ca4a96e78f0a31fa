import { InputError } from '../errors';
import { compactResult } from '../report/inspect';
import type { Result } from '../run/result';
import { conform, optionsOf } from '../schema';
import { analyzeRuns } from '../store/analysis';
import { collect, collectIfSampled, listed, noSamples, runFolders } from '../store/collection';
import { readPlan } from '../store/plan';
import type { Selection } from '../store/selection';
import { SELECTION_ENTRIES } from './store-options';

export type AnalyzeOptions = Selection;

const OPTIONS = optionsOf(SELECTION_ENTRIES);

/**
 * The result of stored samples, merged over independent runs of one integral. Each of `dirs` is a run, or a folder
 * of runs. It streams the samples, and runs none of the model's code.
 */
export async function analyze(dirs: string | readonly string[], options: AnalyzeOptions = {}): Promise<Result> {
  conform(OPTIONS, options);
  return compactResult(await analyzeRuns(collect(runFolders(dirs)), options));
}

/** A result for each value of a stored or submitted scan that has samples. Each warns of the values that have none. */
export async function analyzeScan(dir: string, options: AnalyzeOptions = {}): Promise<Result[]> {
  conform(OPTIONS, options);
  const { over, folders: planned = [] } = readPlan(dir) ?? {};
  if (!over) throw new InputError(`${dir} is not the folder of a scan`);
  const results: Result[] = [];
  const missing: string[] = [];
  for (const [point, folders] of planned.entries()) {
    const collection = collectIfSampled(folders);
    if (collection) results.push(await analyzeRuns(collection, options));
    else missing.push(`${over.name} = ${over.values[point]} (${listed(folders)})`);
  }
  if (results.length === 0) throw noSamples([dir]);
  const remark = { code: 'runs-missing', message: `The scan has no samples for ${listed(missing)}.` };
  const remarks = missing.length > 0 ? [remark] : [];
  return results.map((result) => compactResult({ ...result, warnings: [...result.warnings, ...remarks] }));
}
