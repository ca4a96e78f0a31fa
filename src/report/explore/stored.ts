import { InputError } from '../../errors';
import type { AnyModel } from '../../model/model';
import type { Problem } from '../../model/problem';
import { analyzeRuns } from '../../store/analysis';
import { collect, listed, runFolders } from '../../store/collection';
import { readPlan } from '../../store/plan';
import { problemOf } from '../../store/read';
import { select, stretchesOf } from '../../store/selection';
import { Collector } from './collector';
import type { Exploration } from './exploration';
import { saddlesOf, withGeometry } from './geometry';
import { inOwnValues } from './own-values';

export interface StoredChoices {
  /** The model or its file, if it has moved. With false, none of the model's code is run, and z is left out. */
  model?: AnyModel | string | false;
  /** Whether to find the saddles. The default is to, for up to 64 variables. */
  saddles?: boolean;
  signal?: AbortSignal;
}

/** Up to this many variables, the saddles take seconds. */
const QUICK_SIZE = 64;

export async function exploreStored(dir: string, { model, saddles, signal }: StoredChoices): Promise<Exploration> {
  if (readPlan(dir)?.over) throw new InputError(`${dir} holds a scan: name one of its runs`);
  const collection = collect(runFolders(dir));
  const merged = await analyzeRuns(collection, { signal });

  // Runs that were tuned differently have different contours and weights, and cannot share a plot.
  const { ensembles, weighted } = select(collection, {});
  const sizeOf = ({ runs }: (typeof ensembles)[number]): number =>
    runs.reduce((sum, run) => sum + run.chains * run.records, 0);
  const ensemble = ensembles.reduce((largest, other) => (sizeOf(other) > sizeOf(largest) ? other : largest));
  const [run] = ensemble.runs;
  const { observables, size } = run.manifest.model;
  const { chains, tau, improved, bridged } = ensemble;
  const collector = new Collector({ observables, chains, tau, improved, bridged }, size);
  for await (const stretches of stretchesOf(ensemble, { signal }, true)) {
    for (const { chain, rows, configurations } of stretches) collector.add(chain, rows, configurations);
  }
  const bare = collector.finish({ ...merged, settings: ensemble.settings }, weighted);
  if (ensembles.length > 1) {
    const shown = listed(ensemble.runs.map((member) => member.dir));
    bare.notes.push(`The runs were tuned differently. The result is of all of them, and the plots are of ${shown}.`);
  }

  let problem: Problem;
  try {
    if (model === false) throw new InputError('its code was not to be run');
    problem = await problemOf(run, { model });
  } catch (error) {
    // A model that was asked for by name must load. The stored samples say most things without one.
    if (model || !(error instanceof InputError)) throw error;
    bare.notes.push(`The complex plane and the saddles are left out, since they need the model: ${error.message}.`);
    return inOwnValues(bare);
  }
  const exploration = await withGeometry(bare, problem);
  if (saddles ?? size <= QUICK_SIZE) exploration.saddles = await saddlesOf(exploration, problem, undefined, signal);
  else if (saddles === undefined) {
    exploration.notes.push(
      `With more than ${QUICK_SIZE} variables, the saddles are found only on request (--saddles).`,
    );
  }
  return inOwnValues(exploration);
}
