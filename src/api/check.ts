import type { Engine } from '../compile/targets/engine';
import type { Contour } from '../contour/contour';
import type { Flow } from '../contour/flow';
import { FLOWS, START_CONTOURS } from '../contour/table';
import type { Model, Params } from '../model/model';
import { bindModel } from '../model/problem';
import { RUN_ENTRIES } from '../run/check-options';
import { conform, type Entries, optionsOf, positive, whole } from '../schema';
import type { Comparison } from '../verify/comparisons';
import { CrossCheck } from '../verify/cross-check';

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

const OPTIONS = optionsOf({
  params: RUN_ENTRIES.params,
  seed: whole(Number.MIN_SAFE_INTEGER),
  engine: RUN_ENTRIES.engine,
  tolerance: positive,
} satisfies Entries<CheckOptions>);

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
  conform(OPTIONS, options);
  const { seed = 1, engine = 'wasm', tolerance = 1e-9 } = options;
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
