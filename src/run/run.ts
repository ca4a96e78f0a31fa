import { randomInt } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { type Engine, nativeProblem } from '../compile/targets/engine';
import type { FlowName } from '../contour/settings';
import { deformationOf } from '../contour/table';
import { InputError } from '../errors';
import { Random } from '../hmc/random';
import { compileKernel } from '../kernel/compile';
import { CompiledAction } from '../kernel/compiled-action';
import type { CompiledKernel } from '../kernel/layout';
import type { Problem } from '../model/problem';
import { type Chain, type Executor, freshChain } from '../sampler/jobs';
import { restoreSettings, type Settings, type StoredSettings, storeSettings } from '../sampler/settings';
import { Accumulator, summarize } from '../stats';
import { Budget } from '../warmup/budget';
import { tune } from '../warmup/schedule';
import { Walkers } from '../warmup/walkers';
import { checkOptions } from './check-options';
import { journalled } from './journal';
import type { RunOptions } from './options';
import { Pool } from './pool';
import { paceOf, produce } from './production';
import type { Identity, Recorder, Resumption } from './recorder';
import { type Result, resultOf } from './result';
import { firstLook } from './stopping';

/** Variables × forces below which a run is over before a C compiler would be. */
const BRIEF_RUN = 1e7;

/** Tunes, samples and reweights. With a `resumption`, the options must hold that run's identity and settings. */
export async function runProblem(
  problem: Problem,
  options: RunOptions,
  recorder?: Recorder,
  resumption?: Resumption,
): Promise<Result> {
  return withResources(problem, options, recorder, async (resources) => {
    const { identity, pool, deadline } = resources;
    // First, so that a fault in it does not throw a finished run away.
    const exact = exactOf(problem);
    const stored = await resources.settings();
    const settings = restoreSettings(stored);
    const compiled = await resources.compile(settings.flow);
    const weighted = options.jacobian !== false;

    let checkpoint = resumption?.checkpoint;
    if (!checkpoint) {
      const chains = await startChains(resources.executor, compiled, settings, identity);
      checkpoint = {
        chains,
        nextLook: firstLook(paceOf(compiled, settings, chains.length, weighted)),
        preciseSince: 0,
      };
      recorder?.begin(stored, checkpoint);
    }
    const shape = { observables: problem.observables, chains: identity.chains, tau: settings.tau };
    const accumulator = resumption?.accumulator ?? new Accumulator(shape);
    const production = { ...options, executor: pool, compiled, settings, weighted, accumulator, recorder, deadline };
    const ending = await produce(production, checkpoint);

    const { seed, engine } = identity;
    const { stoppedBy } = ending;
    return resultOf(
      { model: problem.model.name, params: { ...problem.params }, seed, engine, stoppedBy, ...exact, settings: stored },
      {
        summary: summarize(accumulator),
        counts: ending.checkpoint.chains.map((chain) => chain.counts),
        weighted,
        remarks: [...problem.warnings, ...ending.remarks],
      },
    );
  });
}

/** Warm-up alone, for runs that will share its settings. */
export function tuneProblem(problem: Problem, options: RunOptions): Promise<StoredSettings> {
  return withResources(problem, options, undefined, (resources) => resources.settings());
}

export function exactOf(problem: Problem): Pick<Result, 'exact'> {
  const exact = problem.exact();
  return exact ? { exact } : {};
}

interface Resources {
  identity: Identity;
  deadline: number;
  pool: Pool;
  /** The pool, as warm-up uses it. */
  executor: Executor;
  compile(flow: FlowName): Promise<CompiledKernel>;
  settings(): Promise<StoredSettings>;
}

async function withResources<Value>(
  problem: Problem,
  options: RunOptions,
  recorder: Recorder | undefined,
  use: (resources: Resources) => Promise<Value>,
): Promise<Value> {
  checkOptions(options, problem.size);
  const { signal, onProgress, maxTime = Infinity } = options;
  signal?.throwIfAborted();
  const began = performance.now();
  const budget = Budget.forRun(maxTime);
  const pool = new Pool(options.threads);
  try {
    // A stored run may be resumed to any length, so its length must not choose its engine.
    const identity = await identify(problem, recorder ? { ...options, trajectories: undefined } : options);
    recorder?.identify(identity);
    const executor = journalled(pool, recorder, signal);
    const kernels = new Map<FlowName, Promise<CompiledKernel>>();
    const compile = (flow: FlowName): Promise<CompiledKernel> => {
      if (!kernels.has(flow)) {
        onProgress?.({ stage: 'compiling', detail: `the ${flow} flow`, trajectories: 0 });
        kernels.set(flow, compileKernel(problem, deformationOf(flow), identity.engine));
      }
      return kernels.get(flow) as Promise<CompiledKernel>;
    };
    const tuning = {
      problem,
      choices: options,
      seed: identity.seed,
      executor,
      compile,
      report: (detail: string) => onProgress?.({ stage: 'tuning', detail, trajectories: 0 }),
    };
    const settings = async (): Promise<StoredSettings> =>
      options.settings ??
      storeSettings(await tune({ ...tuning, action: await CompiledAction.compile(problem) }, budget));
    return await use({ identity, deadline: began + 1000 * maxTime, pool, executor, compile, settings });
  } finally {
    await pool.close();
  }
}

async function identify(problem: Problem, options: RunOptions): Promise<Identity> {
  // Enough chains to fill every core's vectors. `threads` must not enter, since it may not change a result.
  const {
    seed = randomInt(2 ** 31),
    shard = 0,
    chains = Math.max(32, Math.min(512, 8 * availableParallelism())),
  } = options;
  return { seed, shard, chains, engine: await chooseEngine(problem, { ...options, chains }) };
}

export async function chooseEngine({ size }: Problem, options: RunOptions): Promise<Engine> {
  const { engine, settings, trajectories = Infinity, chains = 1 } = options;
  const forces = settings ? chains * trajectories * settings.leapfrogSteps * (settings.flowSteps + 1) : Infinity;
  if (engine === 'wasm' || (!engine && size * forces < BRIEF_RUN)) return 'wasm';
  const obstacle = await nativeProblem();
  if (obstacle && engine) throw new InputError(`the native engine cannot run here: ${obstacle}`);
  return obstacle ? 'wasm' : 'native';
}

/** Chains may share a start, with each other and with other shards; the burn-in parts them. */
async function startChains(
  executor: Executor,
  compiled: CompiledKernel,
  settings: Settings,
  identity: Identity,
): Promise<Chain[]> {
  const chains = Array.from({ length: identity.chains }, (_, chain) => {
    const { position, tau } = settings.starts[chain % settings.starts.length];
    const random = Random.fromLabels('chain', identity.seed, identity.shard, chain).state();
    return freshChain({ position: Float64Array.from(position), tau, random });
  });
  const walkers = new Walkers(executor, compiled, settings, chains);
  await walkers.advance(settings.burnIn);
  return walkers.chains.map(freshChain);
}
