import type { Engine } from '../compile/targets/engine';
import type { Contour } from '../contour/contour';
import type { Flow } from '../contour/flow';
import { FLOWS, START_CONTOURS } from '../contour/table';
import { InputError } from '../errors';
import type { Model, Params } from '../model/model';
import { bindModel } from '../model/problem';
import type { Comparison } from '../verify/comparisons';
import { CrossCheck } from '../verify/cross-check';
import { checkEngine, checkOptionNames } from './probe-options';

export type { Comparison };

export interface CheckOptions {
  params?: Partial<Params>;
  /** Chooses the points. The default is 1. */
  seed?: number;
  /** For the compiled route. The default is 'wasm'. */
  engine?: Engine;
  /** The relative deviation allowed between routes. The default is 1e-9; finite differences get at least 1e-7. */
  tolerance?: number;
}

export interface CheckResult {
  model: string;
  params: Params;
  size: number;
  seed: number;
  engine: Engine;
  /** Whether the model has hand-derived derivatives. Without them, the hand route is fed traced ones. */
  handDerivatives: boolean;
  passed: boolean;
  comparisons: Comparison[];
  /** What was left out, and why. */
  skipped: string[];
}

/** Compares the three routes to the force with each other and with finite differences, at a few random points. */
export function check(model: Model, options: CheckOptions = {}): Promise<CheckResult> {
  return checkContours(model, options, START_CONTOURS.model, Object.values(FLOWS));
}

/** `check`, for contours that are not in the tables. */
export async function checkContours(
  model: Model,
  options: CheckOptions,
  start: Contour,
  flows: Flow[],
): Promise<CheckResult> {
  checkOptionNames(options, ['params', 'seed', 'engine', 'tolerance'] satisfies (keyof CheckOptions)[]);
  const { seed = 1, engine = 'wasm', tolerance = 1e-9 } = options;
  checkEngine(engine);
  if (!Number.isSafeInteger(seed)) throw new InputError(`the seed must be a whole number, not ${seed}`);
  if (!Number.isFinite(tolerance) || tolerance <= 0) {
    throw new InputError(`the tolerance must be a positive number, not ${tolerance}`);
  }
  const problem = bindModel(model, options.params);
  const otherFlows = flows.filter((flow) => flow !== FLOWS.plain);
  const { comparisons, skipped } = await new CrossCheck(problem, { seed, engine, tolerance, start, otherFlows }).run();
  return {
    model: model.name,
    params: { ...problem.params },
    size: problem.size,
    seed,
    engine,
    handDerivatives: model.derivatives !== undefined,
    passed: comparisons.every(({ passed }) => passed),
    comparisons,
    skipped,
  };
}
