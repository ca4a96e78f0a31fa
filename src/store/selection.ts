import { setImmediate as breathe } from 'node:timers/promises';
import type { Warning } from '../diagnose/warnings';
import { InputError } from '../errors';
import type { Range } from '../hmc/curve';
import { extrasOf } from '../sampler/extras';
import { ensembleName, type StoredSettings } from '../sampler/settings';
import { COLUMN, type Extras, rowWidth } from '../stats/samples';
import { type Collection, listed } from './collection';
import { relaid } from './layout';
import type { StoredRun } from './read';

/** Which of the stored samples to use. */
export interface Selection {
  /** Only those with a flow time in this window. */
  tau?: Range;
  /** Samples to leave out at the start of each chain. */
  drop?: number;
  /** One sample in so many. */
  every?: number;
  /** With false, the control variates are left aside. */
  controlVariates?: boolean;
  signal?: AbortSignal;
}

/** Runs with the same sampler and bridge. Their weights share a normalisation, so they are just more chains. */
export interface Ensemble extends Extras {
  runs: StoredRun[];
  settings: StoredSettings;
  chains: number;
  /** The part of their range of τ that is selected. */
  tau: Range;
}

/** Some consecutive selected samples of one chain of an ensemble. */
export interface Stretch {
  chain: number;
  rows: Float64Array;
  /** Empty unless asked for. */
  configurations: Float64Array;
  indices: number[];
}

export interface Selected {
  ensembles: Ensemble[];
  /** Whether the weights include det J. */
  weighted: boolean;
  /** Samples left out at the start of each chain. */
  drop: number;
  remarks: Warning[];
}

/** Sorts runs into ensembles, and leaves out those that have nothing to give. */
export function select({ runs, remarks: earlier }: Collection, selection: Selection): Selected {
  const { tau: window, drop = 0, controlVariates = true } = selection;
  const remarks = [...earlier];
  let kept = runs;
  const keep = (holds: (run: StoredRun) => boolean, code: string, lack: string): void => {
    const others = listed(kept.filter((run) => !holds(run)).map(({ dir }) => dir));
    kept = kept.filter(holds);
    if (kept.length === 0) throw new InputError(`there are no ${lack} in ${others}`);
    if (others) remarks.push({ code, message: `Left out, for having no ${lack}: ${others}.` });
  };
  const overlap = ({ tau }: StoredSettings): Range =>
    window ? [Math.max(tau[0], window[0]), Math.min(tau[1], window[1])] : tau;
  if (window) {
    const ranges = [...new Set(runs.map(({ settings: { tau } }) => [...new Set(tau)].join(':')))];
    keep(
      ({ settings }) => overlap(settings)[0] <= overlap(settings)[1],
      'runs-left-out',
      `samples with τ in ${window.join(':')} (sampled: ${listed(ranges)})`,
    );
  }
  keep(({ records }) => records > drop, 'runs-left-out', `samples past the first ${drop} of a chain`);
  const weighted = kept.some((run) => run.weighted);
  if (weighted) keep((run) => run.weighted, 'weights-incomplete', 'weights, which `thimble measure` adds');

  const ensembles = new Map<string, Ensemble>();
  for (const run of kept) {
    const { settings } = run;
    const [key, tau] = [`${ensembleName(settings)} ${settings.bridge?.fittedFor}`, overlap(settings)];
    // The paths forth cover the whole range of τ, and the samples must too.
    const bridged = settings.bridge !== undefined && tau.every((end, k) => end === settings.tau[k]);
    const ensemble = ensembles.get(key) ?? { runs: [], settings, chains: 0, tau, bridged };
    ensemble.improved ||= controlVariates && extrasOf(settings).improved;
    ensemble.runs.push(run);
    ensemble.chains += run.chains;
    ensembles.set(key, ensemble);
  }
  if ([...ensembles.values()].some(({ settings, bridged }) => settings.bridge && !bridged)) {
    remarks.push({ code: 'log-z-left-out', message: 'log Z needs the whole range of τ, and not a window of it.' });
  }
  return { ensembles: [...ensembles.values()], weighted, drop, remarks };
}

/** Streams the selected samples, with the ensemble's extras. The visits of a Markov chain to a window of τ are a Markov chain too. */
export async function* stretchesOf(
  ensemble: Ensemble,
  selection: Selection,
  configurations = false,
): AsyncGenerator<Stretch[]> {
  const { tau: window, drop, every, signal } = selection;
  let firstChain = 0;
  for (const run of ensemble.runs) {
    const { observables } = run.manifest.model;
    const width = rowWidth(observables, ensemble);
    for (const round of run.rounds({ drop, every, configurations })) {
      const stretches = round.rows.map((stored, chain): Stretch => {
        const rows = relaid(stored, observables, extrasOf(run.settings), ensemble);
        const whole = {
          chain: firstChain + chain,
          rows,
          configurations: round.configurations[chain] ?? new Float64Array(),
          indices: round.indices,
        };
        if (!window) return whole;
        return filtered(
          whole,
          (sample) => rows[sample * width + COLUMN.tau] >= window[0] && rows[sample * width + COLUMN.tau] <= window[1],
        );
      });
      yield stretches.filter(({ indices }) => indices.length > 0);
      await breathe();
      signal?.throwIfAborted();
    }
    firstChain += run.chains;
  }
}

export function filtered(stretch: Stretch, holds: (sample: number) => boolean): Stretch {
  const { chain, rows, configurations, indices } = stretch;
  const kept = [...indices.keys()].filter(holds);
  if (kept.length === indices.length) return stretch;
  const pick = (numbers: Float64Array): Float64Array => {
    const width = numbers.length / indices.length;
    const picked = new Float64Array(kept.length * width);
    kept.forEach((sample, place) => picked.set(numbers.subarray(sample * width, (sample + 1) * width), place * width));
    return picked;
  };
  return {
    chain,
    rows: pick(rows),
    configurations: pick(configurations),
    indices: kept.map((sample) => indices[sample]),
  };
}
