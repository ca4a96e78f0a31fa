import { kernelForm } from '../contour/settings';
import { gatherEvidence } from '../diagnose/gather';
import type { Problem } from '../model/problem';
import { restoreSampler } from '../sampler/settings';
import { Accumulator } from '../stats';
import type { HandOver } from '../warmup/hand-over';
import { burntIn } from '../warmup/walkers';
import { basinShares, chartedBasins } from './basin-shares';
import type { RunOptions } from './options';
import { produce } from './production';
import type { Recorder, Resumption } from './recorder';
import { withResources } from './resources';
import { type Result, resultOf } from './result';
import { firstLook } from './stopping';
import { warmUp } from './warm-up';

/** Tunes, samples and reweights. With a `resumption`, the options must hold that run's identity and settings. */
export function runProblem(
  problem: Problem,
  options: RunOptions,
  recorder?: Recorder,
  resumption?: Resumption,
): Promise<Result> {
  return withResources(problem, options, recorder, async (resources) => {
    const { identity, pool, deadline } = resources;
    const { seed, shard, chains, engine } = identity;
    // First, so that a fault in it does not throw a finished run away.
    const exact = problem.exact();
    const handOver = await warmUp(problem, options, resources, resumption !== undefined);
    const { settings, evidence } = handOver;
    recorder?.settle(handOver);
    const sampler = restoreSampler(settings);
    const compiled = await resources.compile(kernelForm(sampler, problem.size));
    const basins = chartedBasins(settings);
    const weighted = options.jacobian !== false;

    let checkpoint = resumption?.checkpoint;
    if (!checkpoint) {
      const started = await burntIn(resources.executor, compiled, settings, chains, ['chain', seed, shard]);
      checkpoint = { chains: started, nextLook: firstLook(sampler), preciseSince: 0 };
      recorder?.begin(checkpoint);
    }
    const accumulator =
      resumption?.accumulator ?? new Accumulator({ observables: problem.observables, chains, tau: sampler.tau });
    const production = {
      executor: pool,
      compiled,
      sampler,
      warmUp: evidence,
      basins,
      weighted,
      accumulator,
      recorder,
      deadline,
    };
    const { stoppedBy, remarks, summary, checkpoint: last } = await produce({ ...options, ...production }, checkpoint);

    const counts = last.chains.map((chain) => chain.counts);
    return resultOf(
      {
        model: problem.model.name,
        params: { ...problem.params },
        seed,
        engine,
        stoppedBy,
        ...(exact && { exact }),
        settings,
      },
      {
        integral: problem.actionHash,
        estimates: summary,
        evidence: gatherEvidence(evidence, { summary, counts, weighted, basins }),
        basins: basinShares(settings, evidence.search, counts, weighted),
        chains,
        counts,
        weighted,
        remarks: [...problem.warnings, ...remarks],
      },
    );
  });
}

/** Warm-up alone: for runs that will share its settings, or with `hasSamples` for some that have used them already. */
export function warmUpProblem(problem: Problem, options: RunOptions, hasSamples = false): Promise<HandOver> {
  return withResources(problem, options, undefined, (resources) => warmUp(problem, options, resources, hasSamples));
}
