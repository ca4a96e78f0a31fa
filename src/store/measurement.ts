import type { Problem } from '../model/problem';
import type { Execution, AnyRunOptions } from '../run/options';
import { type Measure, type Point, withMeasure } from '../run/remeasure';
import { withControlVariates } from '../run/run';
import { extrasOf } from '../sampler/extras';
import { COLUMN } from '../stats/samples';
import type { Observation, ObservedRows } from './analysis';
import { attempt } from './files';
import { withLock } from './lock';
import { openRun, type StoredRun, WEIGHT_COLUMNS } from './read';
import { type Ensemble, type Selection, type Stretch, stretchesOf } from './selection';

export type Measuring = Selection & Execution & Pick<AnyRunOptions, 'engine'>;

const POINTS_AT_ONCE = 512;

/** Sample number `sample` of one chain's rows and configurations. */
function pointOf(rows: Float64Array, configurations: Float64Array, sample: number, size: number): Point {
  const width = rows.length / (configurations.length / size);
  return { x: configurations.subarray(sample * size, (sample + 1) * size), tau: rows[sample * width + COLUMN.tau] };
}

/** Computes the weights that the selected samples of runs without det J still lack, and stores them. */
export async function addWeights(runs: readonly StoredRun[], problem: Problem, options: Measuring): Promise<void> {
  const { engine, threads, signal } = options;
  for (const { dir, settings } of runs.filter((run) => lacksWeights(run, options))) {
    await withLock(dir, signal, (lock) =>
      withMeasure(problem, settings, { engine, threads }, (measure) =>
        weigh(openRun(dir), measure, options, lock.confirm),
      ),
    );
  }
}

function lacksWeights(run: StoredRun, { drop, every }: Selection): boolean {
  if (run.manifest.jacobian) return false;
  for (const { weighted } of run.rounds({ drop, every, configurations: false, addedWeights: 'optional' })) {
    if (weighted.includes(false)) return true;
  }
  return false;
}

async function weigh(run: StoredRun, measure: Measure, options: Measuring, confirmLock: () => void): Promise<void> {
  const { drop, every, signal, onProgress } = options;
  const { chains, manifest } = run;
  const weights = run.openWeights('write');
  const writing = (work: () => void): void => attempt(`write ${weights.path}`, work, '; the weights so far are kept');
  try {
    for (const { rows, configurations, indices, weighted } of run.rounds({ drop, every, addedWeights: 'optional' })) {
      const lacking = [...indices.keys()].filter((sample) => !weighted[sample]);
      while (lacking.length > 0) {
        signal?.throwIfAborted();
        const samples = lacking.splice(0, Math.ceil(POINTS_AT_ONCE / chains));
        const fraction = indices[samples[0]] / run.records;
        onProgress?.({ stage: 'sampling', detail: `weights for ${run.dir}`, fraction, trajectories: 0 });
        const measured = await measure(
          samples.flatMap((sample) =>
            rows.map((ofChain, chain) => pointOf(ofChain, configurations[chain], sample, manifest.model.size)),
          ),
        );
        confirmLock();
        for (const [k, sample] of samples.entries()) {
          const numbers = measured.rows
            .slice(k * chains, (k + 1) * chains)
            .flatMap((row) => WEIGHT_COLUMNS.map((column) => row[column]));
          writing(() => weights.write(indices[sample], 1, (record) => record.set(numbers)));
        }
      }
    }
    writing(() => weights.sync());
  } finally {
    weights.close();
  }
}

/** The observables of `problem` on stored configurations. Each keeps the weight that was stored with it. */
export function freshObservation(problem: Problem, options: Measuring): Observation {
  const { observables, derived, warnings } = problem;
  const { engine, threads, signal, onProgress, controlVariates } = options;
  const open = async (ensemble: Ensemble): Promise<ObservedRows> => {
    const fitting = { seed: ensemble.runs[0].manifest.seed, engine, threads, signal, onProgress, controlVariates };
    const settings = await withControlVariates(problem, ensemble.settings, fitting);
    return {
      improved: extrasOf(settings).improved === true,
      read: (take) =>
        withMeasure(problem, settings, { engine, threads, jacobian: false }, async (measure) => {
          for await (const samples of measuredAgain(ensemble, problem.size, measure, options)) samples.forEach(take);
        }),
    };
  };
  return { observables, derived, exact: problem.exact(), warnings, open };
}

async function* measuredAgain(
  ensemble: Ensemble,
  size: number,
  measure: Measure,
  options: Measuring,
): AsyncGenerator<Pick<Stretch, 'chain' | 'rows'>[]> {
  const { signal, onProgress, every = 1 } = options;
  const total = ensemble.runs.reduce((sum, { records, chains }) => sum + records * chains, 0) / every;
  let done = 0;
  for await (const stretches of stretchesOf(ensemble, options, true)) {
    const pending = stretches.flatMap((stretch) => stretch.indices.map((_, sample) => ({ stretch, sample })));
    for (let first = 0; first < pending.length; first += POINTS_AT_ONCE) {
      signal?.throwIfAborted();
      onProgress?.({
        stage: 'sampling',
        detail: `${done} configurations measured`,
        fraction: Math.min(1, done / total),
        trajectories: 0,
      });
      const batch = pending.slice(first, first + POINTS_AT_ONCE);
      const measured = await measure(
        batch.map(({ stretch, sample }) => pointOf(stretch.rows, stretch.configurations, sample, size)),
      );
      yield batch.map(({ stretch, sample }, k) => {
        const width = stretch.rows.length / stretch.indices.length;
        const stored = stretch.rows.subarray(sample * width, (sample + 1) * width);
        const row = new Float64Array(measured.rows[k].length + (ensemble.bridged ? 2 : 0));
        row.set(measured.rows[k]);
        row.set(stored.subarray(0, COLUMN.observables));
        if (ensemble.bridged) row.set(stored.subarray(-2), row.length - 2);
        return { chain: stretch.chain, rows: row };
      });
      done += batch.length;
    }
  }
}
