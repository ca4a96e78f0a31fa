import type { Engine } from '../compile/targets/engine';
import type { Contour } from '../contour/contour';
import type { Flow } from '../contour/flow';
import { FLOWS, START_CONTOURS } from '../contour/table';
import { originalCoordinates } from '../hmc/mass';
import { Random } from '../hmc/random';
import type { FieldLayout } from '../model/layout';
import type { AnyModel, GivenParams, Params, RealParams } from '../model/model';
import { reportedParams } from '../model/params';
import { bindModel } from '../model/problem';
import { RUN_ENTRIES } from '../run/check-options';
import { restoreSampler, type StoredSettings } from '../sampler/settings';
import { checkSettings } from '../sampler/settings-schema';
import { conform, type Entries, optionsOf, positive, whole } from '../schema';
import type { Comparison } from '../verify/comparisons';
import { CrossCheck } from '../verify/cross-check';
import type { CheckedSampler } from '../verify/settings-check';

export type { Comparison };

export interface CheckOptions<Given extends GivenParams = RealParams> {
  params?: Given;
  /** Chooses the points. The default is 1. */
  seed?: number;
  /** For the compiled route. The default is 'wasm'. */
  engine?: Engine;
  /** The relative deviation allowed between routes. The default is 1e-9; finite differences get at least 1e-7. */
  tolerance?: number;
  /** The `settings` of a result. Their learnt contour, flow and stand-in are then checked too, as the run had them. */
  settings?: StoredSettings;
}

export interface CheckResult {
  model: string;
  params: Params;
  size: number;
  /** If the model has fields. */
  fields?: FieldLayout[];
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
  settings: RUN_ENTRIES.settings,
} satisfies Entries<CheckOptions<GivenParams>>);

/** Compares the three routes to the force with each other and with finite differences, at a few random points. */
export function check(model: AnyModel, options: CheckOptions<GivenParams> = {}): Promise<CheckResult> {
  return checkContours(model, options, START_CONTOURS.model, Object.values(FLOWS));
}

/** `check`, for contours that are not in the tables. */
export async function checkContours(
  model: AnyModel,
  options: CheckOptions<GivenParams>,
  start: Contour,
  flows: Flow[],
): Promise<CheckResult> {
  conform(OPTIONS, options);
  const { seed = 1, engine = 'wasm', tolerance = 1e-9 } = options;
  const problem = bindModel(model, options.params);
  const otherFlows = flows.filter((flow) => flow !== FLOWS.plain);
  const sampler = options.settings && checkedSampler(options.settings, problem.size, seed);
  const { comparisons, skipped } = await new CrossCheck(problem, {
    seed,
    engine,
    tolerance,
    start,
    otherFlows,
    sampler,
  }).run();
  return {
    model: model.name,
    params: reportedParams(problem.params),
    size: problem.size,
    ...(problem.fields && { fields: problem.fields }),
    seed,
    engine,
    handDerivatives: model.derivatives !== undefined,
    passed: comparisons.every(({ passed }) => passed),
    comparisons,
    skipped,
  };
}

/** In widths. Points lie this far beside the starts, which may be only one. */
const SCATTER = 0.1;

function checkedSampler(stored: StoredSettings, size: number, seed: number): CheckedSampler {
  checkSettings(stored, size);
  const [settings, random] = [restoreSampler(stored), Random.fromLabels('check settings', seed)];
  const points = [0, 1].map(() => {
    const { position, tau } = stored.starts[Math.floor(random.uniform() * stored.starts.length)];
    const beside = position.map((y) => y + SCATTER * random.normal());
    return { x: [...originalCoordinates(settings.mass, beside)], tau };
  });
  const { order, diagonal } = settings.mass.matrix;
  const widths = Array<number>(size);
  order.forEach((variable, i) => (widths[variable] = 1 / Math.sqrt(diagonal[i])));
  return { settings, points, widths };
}
