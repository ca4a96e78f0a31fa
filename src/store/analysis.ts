import { InputError } from '../errors';
import { type Result, resultOf } from '../run/result';
import { Accumulator, mergeSummaries, summarize, type Summary } from '../stats';
import { type Collection, listed } from './collection';
import { type Ensemble, select, type Selected, type Selection, type Stretch, stretchesOf } from './selection';
import type { StoredModel } from './stored-model';

/** Where the observables come from. */
export interface Observation extends Pick<StoredModel, 'observables' | 'exact' | 'warnings'> {
  /** Hands an ensemble's selected samples to `take`, in order, as rows that hold these observables. */
  read(ensemble: Ensemble, take: (stretch: Pick<Stretch, 'chain' | 'rows'>) => void): Promise<void>;
}

function storedObservation({ observables, exact, warnings }: StoredModel, selection: Selection): Observation {
  const read: Observation['read'] = async (ensemble, take) => {
    for await (const stretches of stretchesOf(ensemble, selection)) stretches.forEach(take);
  };
  return { observables, exact, warnings, read };
}

/** The result of stored runs, by default with the observables that they hold. */
export function analyzeRuns(collection: Collection, selection: Selection, observation?: Observation): Promise<Result> {
  return analyzeSelected(
    select(collection, selection),
    observation ?? storedObservation(collection.runs[0].manifest.model, selection),
  );
}

export async function analyzeSelected(
  { ensembles, weighted, remarks }: Selected,
  observation: Observation,
): Promise<Result> {
  const { observables, exact, warnings } = observation;
  const summaries: Summary[] = [];
  for (const ensemble of ensembles) {
    const accumulator = new Accumulator({ observables, chains: ensemble.chains, tau: ensemble.tau });
    await observation.read(ensemble, ({ chain, rows }) => accumulator.add(chain, rows));
    if (accumulator.samples > 0) summaries.push(summarize(accumulator));
  }
  const runs = ensembles.flatMap((ensemble) => ensemble.runs);
  const losses = runs.flatMap((run) => run.warnings());
  if (summaries.length === 0) {
    const why = losses[0]?.message ?? 'none lies in the window of τ';
    throw new InputError(`no samples of ${listed(runs.map(({ dir }) => dir))} are left: ${why}`);
  }
  // The verdict reads from the settings whether basins mix, and must hear of any run where they do not.
  const { manifest, settings } = runs.find((run) => !run.settings.basinsMix) ?? runs[0];
  const { model, seed, engine } = manifest;
  return resultOf(
    { model: model.name, params: model.params, seed, engine, ...(exact && { exact }), settings },
    {
      summary: mergeSummaries(summaries),
      counts: runs.flatMap(({ checkpoint }) => checkpoint?.chains.map(({ counts }) => counts) ?? []),
      weighted,
      remarks: [...warnings, ...losses, ...remarks],
    },
  );
}
