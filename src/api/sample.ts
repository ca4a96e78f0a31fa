import type { AnyModel } from '../model/model';
import { bindModel } from '../model/problem';
import { compactResult } from '../report/inspect';
import { checkOptionsAlone } from '../run/check-options';
import type { RunOptions } from '../run/options';
import type { Result } from '../run/result';
import { runProblem } from '../run/run';
import { lessTime } from '../run/time-limit';
import { startRun } from '../store/start';

export interface SampleOptions extends RunOptions {
  /** A folder to keep the run in, for `resume`, `analyze`, `measure` and `exportRun`. It must hold no run yet. */
  out?: string;
}

/** Tunes, samples and reweights. What `options` gives is kept, and the rest is tuned. */
export async function sample(model: AnyModel, options: SampleOptions = {}): Promise<Result> {
  checkOptionsAlone(options);
  const began = process.uptime();
  const problem = bindModel(model, options.params);
  const { out, ...rest } = lessTime(options, process.uptime() - began);
  return compactResult(await (out === undefined ? runProblem(problem, rest) : startRun(out, problem, rest)));
}
