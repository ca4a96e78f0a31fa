import type { Engine } from '../compile/targets/engine';
import { startContour } from '../contour/numeric';
import type { FlowSettings } from '../contour/settings';
import { deformationOf } from '../contour/table';
import { RunError } from '../errors';
import { Random } from '../hmc/random';
import { compileKernel } from '../kernel/compile';
import { forceCost } from '../kernel/costs';
import { Kernel } from '../kernel/kernel';
import type { AnyModel, GivenParams, Params, RealParams } from '../model/model';
import { reportedParams } from '../model/params';
import { bindModel, type Problem } from '../model/problem';
import { RUN_ENTRIES } from '../run/check-options';
import { chooseEngine } from '../run/engine';
import { conform, type Entries, optionsOf } from '../schema';
import { tracedDerivatives } from '../verify/derivatives';
import { trialPoint } from '../verify/trial-points';

export interface BenchOptions<Given extends GivenParams = RealParams> {
  params?: Given;
  /** The default is the one that a run would use. */
  engine?: Engine;
}

export interface BenchResult {
  model: string;
  params: Params;
  size: number;
  engine: Engine;
  /** Chains in one vector, and in the batch. */
  lanes: number;
  chains: number;
  flowSteps: number;
  /** Per chain, for the forces on x and τ together. */
  nsPerForce: number;
  /** Tracing included. A native kernel may come from the cache. */
  compileMs: number;
  /** Vector operations in one force: a measure of cost that needs no clock. */
  operations: number;
}

const OPTIONS = optionsOf({ params: RUN_ENTRIES.params, engine: RUN_ENTRIES.engine } satisfies Entries<
  BenchOptions<GivenParams>
>);

const CHAINS = 32;
const SETTINGS: FlowSettings = { flow: 'plain', flowSteps: 10 };
/** Chains at different points pivot differently, which is part of the cost. */
const DISTINCT_POINTS = 8;
/** Long enough for V8 to optimise a WebAssembly kernel. */
const WARM_UP_MS = 150;
/** Many short rounds, so that some of them have the core to themselves. */
const ROUND_MS = 2;
const TIMING_MS = 400;
const FEWEST_ROUNDS = 3;

/** Times the plain flow's force, with ten steps, on one thread. */
export async function bench(model: AnyModel, options: BenchOptions<GivenParams> = {}): Promise<BenchResult> {
  conform(OPTIONS, options);
  const problem = bindModel(model, options.params);
  const engine = await chooseEngine(problem, options);
  const begin = performance.now();
  const compiled = await compileKernel(problem, deformationOf(SETTINGS.flow), engine);
  const compileMs = performance.now() - begin;

  const kernel = new Kernel(compiled, SETTINGS, { chains: CHAINS, jacobian: 'none' });
  placeChains(kernel, problem);
  return {
    model: model.name,
    params: reportedParams(problem.params),
    size: problem.size,
    engine,
    lanes: compiled.binary.lanes,
    chains: kernel.chains,
    flowSteps: SETTINGS.flowSteps,
    nsPerForce: bestTime(() => kernel.evaluate(false)) / kernel.chains,
    compileMs,
    operations: forceCost(compiled, SETTINGS),
  };
}

/** Puts the chains where the flow stays finite: arithmetic on NaN may take another time. */
export function placeChains(kernel: Kernel, problem: Problem): void {
  const parts = { derivatives: tracedDerivatives(problem), contour: startContour(problem) };
  const random = Random.fromLabels('bench');
  const points = Array.from({ length: DISTINCT_POINTS }, () => trialPoint(problem, parts, random));
  for (let chain = 0; chain < kernel.chains; chain++) {
    const { x, tau } = points[chain % DISTINCT_POINTS];
    x.forEach((value, i) => (kernel.position[i * kernel.chains + chain] = value));
    kernel.tau[chain] = tau;
  }
  kernel.evaluate(false);
  if (!kernel.gradient.every(Number.isFinite)) throw new RunError('the flow overflows at the points chosen to time it');
}

/** Nanoseconds for one call, in the best of several rounds. */
export function bestTime(work: () => void): number {
  const round = (calls: number): number => {
    const begin = performance.now();
    for (let call = 0; call < calls; call++) work();
    return performance.now() - begin;
  };
  let calls = 1;
  for (const end = performance.now() + WARM_UP_MS; performance.now() < end;)
    if (round(calls) < ROUND_MS / 2) calls *= 2;
  let best = Infinity;
  for (
    let rounds = 0, end = performance.now() + TIMING_MS;
    rounds < FEWEST_ROUNDS || performance.now() < end;
    rounds++
  ) {
    best = Math.min(best, round(calls));
  }
  return (1e6 * best) / calls;
}
