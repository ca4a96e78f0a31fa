import { execFileSync } from 'node:child_process';
import { isDeepStrictEqual } from 'node:util';
import { loadModel, type Result, sample, type SampleOptions, type ScalarEstimate } from '../dist';
import { against, type Section, table } from './section';

const SECONDS = 4;

async function timed(options: SampleOptions): Promise<{ result: Result; seconds: number }> {
  const model = await loadModel('quartic');
  const began = performance.now();
  const result = await sample(model, { seed: 1, ...options });
  return { result, seconds: (performance.now() - began) / 1000 };
}

/** Tunes, and finds how many trajectories take about `SECONDS` on two threads. */
async function prepared(options: SampleOptions): Promise<SampleOptions & { trajectories: number }> {
  const { params } = options;
  const { settings, evidence, engine } = (await timed({ ...options, trajectories: 1 })).result;
  const { trajectories } = (await timed({ params, settings, evidence, engine, maxTime: SECONDS / 2, threads: 2 }))
    .result;
  return { params, settings, evidence, engine, trajectories: 2 * trajectories };
}

export const threads: Section = async () => {
  const rows = [];
  for (const n of [9, 64]) {
    const options = await prepared({ params: { n } });
    const run = (count: number) => timed({ ...options, trajectories: 6 * options.trajectories, threads: count });
    const [one, two] = [await run(1), await run(2)];
    const isSame = isDeepStrictEqual(one.result, two.result);
    rows.push([
      n,
      one.seconds,
      two.seconds,
      against(one.seconds / two.seconds, { least: 1.7 }),
      isSame ? 'yes' : '**no**',
    ]);
  }
  return ['## Threads', table(['N', 'One thread, s', 'Two threads, s', 'Gain', 'Same bits'], rows)];
};

export const metropolis: Section = async () => {
  const rows = [];
  for (const [n, tau] of [
    [9, 1],
    [64, 1.5],
  ]) {
    const errors = [];
    for (const algorithm of ['hmc', 'metropolis'] as const) {
      const { result, seconds } = await timed(
        await prepared({ params: { n }, flow: 'preconditioned', tau, algorithm }),
      );
      errors.push(Math.max(...(result.observables.logDerivative as ScalarEstimate).error) * Math.sqrt(seconds));
    }
    rows.push([n, tau, ...errors, (errors[1] / errors[0]) ** 2]);
  }
  return [
    '## HMC against Metropolis',
    'The error of `logDerivative` after one second, with the same flow, mass matrix and measurement.',
    table(['N', 'τ', 'HMC', 'Metropolis', 'Gain in time'], rows),
  ];
};

/** Each run has a process of its own, so that its peak memory is its own. */
export const length: Section = async () => {
  const options = await prepared({});
  const script = `
    const { loadModel, sample } = require(process.argv[1]);
    loadModel('quartic').then(async (model) => {
      const began = performance.now();
      const { samples } = await sample(model, JSON.parse(process.argv[2]));
      console.log(JSON.stringify([samples, (performance.now() - began) / 1000, process.resourceUsage().maxRSS / 1024]));
    });`;
  const run = (factor: number): number[] => {
    const given = JSON.stringify({ ...options, seed: 1, trajectories: factor * options.trajectories });
    return JSON.parse(
      execFileSync(process.execPath, ['-e', script, require.resolve('../dist'), given], { encoding: 'utf8' }),
    );
  };
  const [short, long] = [run(1), run(10)];
  return [
    '## A run ten times as long',
    table(['Samples', 'Seconds', 'Peak MB'], [short, [long[0], long[1], against(long[2], { most: 1024 })]]),
  ];
};
