import * as v from 'valibot';
import { variableNames } from '../model/layout';
import type { AnyModel, GivenParams, RealParams } from '../model/model';
import { bindModel } from '../model/problem';
import { SADDLE_SAMPLES, saddlesOf } from '../report/explore/geometry';
import { saddlesInOwnValues } from '../report/explore/own-values';
import { inspectedAs } from '../report/inspect';
import { formatSaddles, type SaddlesResult } from '../report/saddles-text';
import type { RunOptions } from '../run/options';
import { conform, whole, withFields } from '../schema';
import { exploreProblem } from './explore';

export type { SaddlesResult };

export interface SaddlesOptions<Given extends GivenParams = RealParams> extends RunOptions<Given> {
  /** How many samples to follow. The default is 200. A saddle whose share is below a few of them may be missed. */
  samples?: number;
}

/** Shares need far fewer samples than estimates do. */
const DEFAULT_TRAJECTORIES = 500;
const MOST_SAMPLES = 1000;

/** Samples the integral, and lists the contributing saddles on whose thimbles the samples lie. */
export async function saddles(model: AnyModel, options: SaddlesOptions<GivenParams> = {}): Promise<SaddlesResult> {
  conform(withFields({ samples: v.optional(whole(1, MOST_SAMPLES)) }), options);
  const { samples = SADDLE_SAMPLES, ...runOptions } = options;
  const problem = bindModel(model, options.params);
  const { trajectories, targetError, maxTime, signal, onProgress } = options;
  const limit = (trajectories ?? targetError ?? maxTime) === undefined && { trajectories: DEFAULT_TRAJECTORIES };
  // Which saddles contribute is read from the flow out of the model's own contour.
  const contour = options.contour ?? (options.settings ? undefined : 'none');
  const exploration = await exploreProblem(problem, { controlVariates: false, ...runOptions, ...limit, contour });
  const { result } = exploration;
  onProgress?.({ stage: 'sampling', detail: 'following samples to their saddles', trajectories: result.trajectories });
  const { params, fields, seed, warnings } = result;
  const search = saddlesInOwnValues(await saddlesOf(exploration, problem, samples, signal), fields);
  const named = fields && { fields, variables: variableNames(fields) };
  return inspectedAs({ model: result.model, params, ...named, seed, ...search, warnings }, formatSaddles);
}
