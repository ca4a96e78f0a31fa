import * as v from 'valibot';
import { InputError } from '../errors';
import type { AnyModel, GivenParams, RealParams } from '../model/model';
import { bindModel, type Problem } from '../model/problem';
import { Collector } from '../report/explore/collector';
import type { Exploration } from '../report/explore/exploration';
import { saddlesOf, withGeometry } from '../report/explore/geometry';
import { inOwnValues } from '../report/explore/own-values';
import { exploreStored, type StoredChoices } from '../report/explore/stored';
import { compactExploration } from '../report/inspect';
import { RUN_ENTRIES } from '../run/check-options';
import type { RunOptions, AnyRunOptions } from '../run/options';
import type { Recorder } from '../run/recorder';
import { runProblem } from '../run/run';
import { lessTime } from '../run/time-limit';
import { extrasOf } from '../sampler/extras';
import { boolean, conform, type Entries, optionsOf, withFields } from '../schema';
import { objectOrFile } from './store-options';

export interface ExploreOptions<Given extends GivenParams = RealParams> extends RunOptions<Given> {
  /** With true, the saddles are found too, and the contour plot shows them. */
  saddles?: boolean;
}

/** As `sample`, but it keeps what the plots need. For the same options, the result is the same. */
export async function explore(model: AnyModel, options: ExploreOptions<GivenParams> = {}): Promise<Exploration> {
  conform(withFields({ saddles: v.optional(boolean) }), options);
  const { saddles = false, ...runOptions } = options;
  const began = process.uptime();
  const problem = bindModel(model, options.params);
  const exploration = await exploreProblem(problem, lessTime(runOptions, process.uptime() - began));
  // An abort during sampling ends the run with the result so far, which must not then be lost.
  if (saddles && !options.signal?.aborted) {
    exploration.saddles = await saddlesOf(exploration, problem, undefined, options.signal);
  }
  return compactExploration(inOwnValues(exploration));
}

export type ExploreRunOptions = StoredChoices;

export const STORED_ENTRIES: Entries<StoredChoices> = {
  model: v.lazy((value) => (value === false ? v.literal(false) : objectOrFile())),
  saddles: boolean,
  signal: RUN_ENTRIES.signal,
};

/** The same from a stored run, or from a folder of shards. It streams the samples. */
export async function exploreRun(dir: string, options: ExploreRunOptions = {}): Promise<Exploration> {
  conform(optionsOf(STORED_ENTRIES), options);
  return compactExploration(await exploreStored(dir, options));
}

/** Its points are still in the sampler's coordinates. */
export async function exploreProblem(problem: Problem, options: AnyRunOptions): Promise<Exploration> {
  if ((options as { out?: unknown }).out !== undefined) {
    throw new InputError('there is no option out here: store the run with `sample`, and open it with `exploreRun`');
  }
  let chains: number;
  let collector!: Collector;
  const recorder: Recorder = {
    identify: (identity) => (chains = identity.chains),
    recall: () => undefined,
    remember: () => undefined,
    begin: () => undefined,
    settle: ({ settings }) => {
      const shape = { observables: problem.observables, chains, tau: settings.tau, ...extrasOf(settings) };
      collector = new Collector(shape, problem.size);
    },
    append: ({ rows, configurations }) =>
      rows.forEach((part, chain) => collector.add(chain, part, configurations[chain])),
    finish: () => undefined,
  };
  const result = await runProblem(problem, options, recorder);
  return withGeometry(collector.finish(result, options.jacobian !== false), problem);
}
