import * as tf from '@tensorflow/tfjs';
import { loadModel, RunError, sample } from 'thimble-hmc';
import { beforeAll, describe, expect, it } from 'vitest';
import { deformationOf } from '../../src/contour/table';
import { Random } from '../../src/hmc/random';
import { compileKernel } from '../../src/kernel/compile';
import { bindModel } from '../../src/model/problem';
import { Pool } from '../../src/run/pool';
import { runProblem } from '../../src/run/run';
import { freshChain } from '../../src/sampler/jobs';
import { restoreSampler } from '../../src/sampler/settings';
import { COLUMN, rowWidth } from '../../src/stats/samples';
import { needNative } from '../support/tools';
import { codesOf, gaussian, vouchedFor } from './support';

let quartic, tuned;
const options = { seed: 1, trajectories: 300, engine: 'wasm' };
beforeAll(async () => {
  quartic = await loadModel('quartic');
  tuned = await sample(quartic, { ...options, threads: 1 });
});

/** One column of each chain's samples. */
async function columnsOf(column, runOptions) {
  const problem = bindModel(quartic);
  const width = rowWidth(problem.observables);
  const columns = [];
  const append = ({ rows }) =>
    rows.forEach((own, chain) => (columns[chain] ??= []).push(...own.filter((_, k) => k % width === column)));
  const idle = () => undefined;
  await runProblem(
    problem,
    { ...runOptions, controlVariates: false },
    {
      identify: idle,
      recall: idle,
      remember: idle,
      settle: idle,
      begin: idle,
      finish: idle,
      append,
    },
  );
  return columns;
}

/** What a pool needs to advance one chain of the tuned run. */
async function equipmentForPool() {
  const sampler = restoreSampler(tuned.settings);
  const compiled = await compileKernel(bindModel(quartic), deformationOf(sampler.flow), 'wasm');
  const { position, tau } = tuned.settings.starts[0];
  const chain = freshChain({ position: Float64Array.from(position), tau, random: Random.fromLabels(1).state() });
  return { sampler, compiled, chain };
}

describe('a seed', () => {
  it('fixes the result bit for bit, whatever the number of threads', async () => {
    expect(await sample(quartic, { ...options, threads: 3 })).toEqual(tuned);
  });

  it('does so on the native engine too, and with a target error', async (context) => {
    await needNative(context);
    const run = (threads) => sample(quartic, { seed: 2, targetError: 0.03, engine: 'native', threads });
    expect(await run(1)).toEqual(await run(2));
  });

  it('gives the same result from the settings that tuning listed, with their evidence or without', async () => {
    const { settings, evidence } = JSON.parse(JSON.stringify(tuned));
    expect(await sample(quartic, { ...options, settings, evidence })).toEqual(tuned);
    const retested = await sample(quartic, { ...options, settings });
    expect({ ...retested, search: tuned.search, evidence: tuned.evidence }).toEqual(tuned);
  });

  it('gives every chain of every seed a stream of its own', async () => {
    const settings = { ...tuned.settings, starts: tuned.settings.starts.slice(0, 1) };
    const runs = [1, 2].map((seed) =>
      columnsOf(COLUMN.action, { ...options, settings, evidence: vouchedFor(quartic, settings), seed, chains: 4 }),
    );
    const histories = (await Promise.all(runs)).flat();
    expect(new Set(histories.map((actions) => actions.at(-1))).size).toBe(8);
  });
});

it('the learnt W(τ) leaves τ near flat', async () => {
  const [low, high] = [0.6, 1.4];
  const taus = (await columnsOf(COLUMN.tau, { ...options, tau: [low, high], trajectories: 3000 })).flat();
  const counts = [0, 0, 0, 0, 0];
  for (const tau of taus) counts[Math.min(4, Math.floor((5 * (tau - low)) / (high - low)))]++;
  // The statistical error of each share is about 2% of it; the rest is what warm-up may leave.
  for (const count of counts) expect(Math.abs((5 * count) / taus.length - 1)).toBeLessThan(0.25);
});

describe('a run in progress', () => {
  it('reports its stages, and ends with the result so far when it is aborted', async () => {
    const controller = new AbortController();
    const stages = new Set();
    const onProgress = ({ stage, trajectories }) => {
      stages.add(stage);
      if (trajectories > 100) controller.abort();
    };
    const result = await sample(gaussian, { seed: 1, trajectories: 1e9, signal: controller.signal, onProgress });
    expect([...stages]).toEqual(['compiling', 'tuning', 'sampling']);
    expect(result.stoppedBy).toBe('interrupt');
    expect(result.trajectories).toBeGreaterThan(100);
  });

  it('rejects when it is aborted in warm-up', async () => {
    const controller = new AbortController();
    const onProgress = ({ stage }) => stage === 'tuning' && controller.abort();
    await expect(sample(gaussian, { signal: controller.signal, onProgress })).rejects.toMatchObject({
      name: 'AbortError',
    });
  });

  it('ends at its time limit', async () => {
    const result = await sample(quartic, { seed: 1, maxTime: 0.05, targetError: 1e-9 });
    expect(result.stoppedBy).toBe('max-time');
    expect(result.samples).toBeGreaterThan(0);
    expect(result.reliable).toBe(false);
    // Whether the time ends in warm-up or just after it depends on the machine.
    expect(codesOf(result).join()).toMatch(/few-effective-samples|checks-not-run/);
  });

  it('fails, and does not hang, when a worker dies', async () => {
    const pool = new Pool(1);
    const { sampler, compiled, chain } = await equipmentForPool();
    const running = pool.run(compiled, sampler, { kind: 'advance', trajectories: 1e9 }, [chain]);
    void pool['threads'][0]['worker'].terminate();
    await expect(running).rejects.toThrow(RunError);
    await expect(running).rejects.toThrow(/worker thread died/);
    await pool.close();
  });

  it('can be given its next job before the last is done', async () => {
    const { sampler, compiled, chain } = await equipmentForPool();
    const chains = Array.from({ length: 9 }, (_, k) => ({ ...chain, random: Random.fromLabels(k).state() }));
    const jobOf = (trajectories) => ({ kind: 'advance', trajectories });
    const pool = new Pool(3);
    const whole = await pool.run(compiled, sampler, jobOf(12), chains);
    const [, second] = await Promise.all([
      pool.run(compiled, sampler, jobOf(5), chains),
      pool.runOn(compiled, sampler, jobOf(7)),
    ]);
    expect(second.chains).toEqual(whole.chains);
    await pool.close();
  });

  it('hands an idle thread on to the next run, but never one that is at work', async () => {
    const { sampler, compiled, chain } = await equipmentForPool();
    const advance = (pool, trajectories, changes = {}) =>
      pool.run(compiled, { ...sampler, ...changes }, { kind: 'advance', trajectories }, [chain]);
    const [first, busy] = [new Pool(1), new Pool(1)];
    const [idle, working] = [first, busy].map((pool) => pool['threads'][0]);
    const fresh = await advance(busy, 20, { mixture: undefined });
    await advance(first, 20);
    const endless = expect(advance(busy, 1e9)).rejects.toThrow(RunError);
    await Promise.all([first.close(), busy.close(), endless]);
    await expect(advance(first, 1)).rejects.toThrow('the run has ended');

    const next = new Pool(1);
    expect([next['threads'][0] === idle, next['threads'][0] === working]).toEqual([true, false]);
    // It has forgotten the mixture of the run before.
    expect(sampler.mixture).toBeDefined();
    expect((await advance(next, 20, { mixture: undefined })).chains).toEqual(fresh.chains);
    await next.close();
  });
});

it("leaves no tensor behind in 20 runs, and the user's backend selected", async () => {
  await tf.setBackend('cpu');
  const { settings, evidence } = await sample(gaussian, { seed: 1, trajectories: 1, engine: 'wasm' });
  const run = (seed) => sample(gaussian, { settings, evidence, seed, trajectories: 1, chains: 2, threads: 1 });
  const before = tf.memory().numTensors;
  for (let seed = 0; seed < 20; seed += 2) await Promise.all([run(seed), run(seed + 1)]);
  expect(tf.memory().numTensors).toBe(before);
  expect(tf.getBackend()).toBe('cpu');
});
