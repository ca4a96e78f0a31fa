import type { AnyModel, Model, GivenParams, RealParams } from '../model/model';
import { bindModel } from '../model/problem';
import { compactResult } from '../report/inspect';
import { checkOptionsAlone } from '../run/check-options';
import type { RunOptions } from '../run/options';
import type { Result, ResultWith } from '../run/result';
import { runProblem } from '../run/run';
import { lessTime } from '../run/time-limit';
import { startRun } from '../store/start';

export interface SampleOptions<Given extends GivenParams = RealParams> extends RunOptions<Given> {
  /** A folder to keep the run in, for `resume`, `analyze`, `measure` and `exportRun`. It must hold no run yet. */
  out?: string;
}

/** Tunes, samples and reweights. What `options` gives is kept, and the rest is tuned. */
export function sample(model: Model, options?: SampleOptions<GivenParams>): Promise<Result>;
export function sample<Kind extends AnyModel>(
  model: Kind,
  options?: SampleOptions<GivenParams>,
): Promise<ResultWith<Kind['params']>>;
export async function sample(model: AnyModel, options: SampleOptions<GivenParams> = {}): Promise<Result> {
  checkOptionsAlone(options);
  const began = process.uptime();
  const problem = bindModel(model, options.params);
  const { out, ...rest } = lessTime(options, process.uptime() - began);
  return compactResult(await (out === undefined ? runProblem(problem, rest) : startRun(out, problem, rest)));
}
