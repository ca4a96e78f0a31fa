import { loadObservables } from '../model/load';
import type { AnyModel, FieldFunction, Fields, TensorFunction, TensorParams } from '../model/model';
import { bindModel } from '../model/problem';
import { compactResult } from '../report/inspect';
import { EXECUTION_ENTRIES, RUN_ENTRIES } from '../run/check-options';
import type { Result } from '../run/result';
import { conform, type Entries, optionsOf } from '../schema';
import { analyzeRuns, storedObservation } from '../store/analysis';
import { collect, runFolders } from '../store/collection';
import { problemOf } from '../store/find-model';
import { addWeights, freshObservation, type Measuring } from '../store/measurement';
import { addEvidence } from '../store/retest';
import { objectOrFile, SELECTION_ENTRIES } from './store-options';

export interface MeasureOptions extends Measuring {
  /** The observables, or a file whose default export they are. The default is those that the model has now. */
  observables?: Record<string, TensorFunction> | string;
  /** The model or its file, if the file has moved or there never was one. */
  model?: AnyModel | string;
}

/** The same, for a model with `fields`. The compiler cannot see which kind a run has, so annotate the arguments. */
export interface FieldMeasureOptions<F extends Fields = Fields> extends Omit<MeasureOptions, 'observables'> {
  observables?: Record<string, FieldFunction<TensorParams, F>> | string;
}

const OPTIONS = optionsOf({
  ...SELECTION_ENTRIES,
  ...EXECUTION_ENTRIES,
  engine: RUN_ENTRIES.engine,
  observables: objectOrFile<Record<string, TensorFunction>>(),
  model: objectOrFile(),
} satisfies Entries<MeasureOptions>);

/**
 * Measures observables on stored configurations, with the weights of those same configurations.
 * Runs that were sampled without the Jacobian are first given their weights, and those whose settings were never
 * tested on their integral are given that test. Both are stored.
 */
export function measure(dirs: string | readonly string[], options?: MeasureOptions): Promise<Result>;
export function measure<F extends Fields>(
  dirs: string | readonly string[],
  options?: FieldMeasureOptions<F>,
): Promise<Result>;
export async function measure(
  dirs: string | readonly string[],
  options: MeasureOptions | FieldMeasureOptions = {},
): Promise<Result> {
  conform(OPTIONS, options);
  const collection = collect(runFolders(dirs), false);
  const { runs } = collection;
  let problem = await problemOf(runs[0], { model: options.model });
  if (options.observables !== undefined) {
    const observables =
      typeof options.observables === 'string' ? await loadObservables(options.observables) : options.observables;
    // A new observable may reuse a name, and what the model says of that name would be wrong for it.
    const model = { ...problem.model, observables, exact: undefined, derived: undefined };
    problem = bindModel(model as AnyModel, problem.params);
  }
  await addWeights(runs, problem, options);
  await addEvidence(runs, problem, options);
  const { observablesHash, derived } = problem;
  const areStored = runs.every(({ manifest }) => manifest.model.observablesHash === observablesHash);
  const observation = areStored
    ? { ...storedObservation(collection, options), derived, exact: problem.exact() }
    : freshObservation(problem, options);
  return compactResult(await analyzeRuns(collection, options, observation));
}
