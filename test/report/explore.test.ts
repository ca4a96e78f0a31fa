import { inspect } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { Random } from '../../src/hmc/random';
import {
  deviation,
  type Exploration,
  explore,
  exploreRun,
  loadModel,
  type Model,
  probe,
  type Result,
  sample,
  type ScalarEstimate,
} from '../../src/index';
import { Collector } from '../../src/report/explore/collector';
import { COLUMN, rowWidth } from '../../src/stats/samples';
import { exactMoment, QUICK, workspace } from '../store/support';

const { modelFile, fresh } = workspace();
const OPTIONS = { ...QUICK, trajectories: 3000 };
let model: Model;
let run: Exploration;

beforeAll(async () => {
  model = await loadModel(modelFile);
  run = await explore(model, OPTIONS);
});

test('a stored run gives what a run in memory does', async () => {
  const out = fresh();
  const result = await sample(model, { ...OPTIONS, out });
  expect(run.result).toEqual(result);
  const stored = await exploreRun(out, { saddles: false });
  expect({ ...stored, result: stored.result.observables }).toEqual({ ...run, result: result.observables });
});

test('each kept sample has the z of its x', async () => {
  const { x, tau, z, action, logJacobian } = run.samples[17];
  const probed = await probe(model, { x, tau, flowSteps: 3, via: 'hand' });
  probed.z.flat().forEach((part, k) => expect(z?.flat()[k]).toBeCloseTo(part, 12));
  expect(action).toBeCloseTo(probed.action[0], 12);
  expect(logJacobian).toBeCloseTo(probed.logDetJacobian[0], 12);
});

test('the windows hold every sample, and each gives the exact value', () => {
  expect(run.windows.reduce((sum, { samples }) => sum + samples, 0)).toBe(run.result.samples);
  expect(run.windows).toHaveLength(5);
  for (const { observables } of run.windows) {
    const { value, error } = observables.position as ScalarEstimate;
    expect(Math.max(...error)).toBeLessThan(0.05);
    expect(deviation(value, error, exactMoment(1))).toBeLessThan(4);
  }
  expect(run.windows[4].averagePhase).toBeGreaterThan(run.windows[0].averagePhase);
});

test('a result prints in a few lines, and stays plain data', async () => {
  for (const result of [run.result, await sample(model, { ...QUICK, trajectories: 20 })]) {
    expect(inspect(result)).toMatch(/^tilted {3}a=1\n {2}position .*\(\d/);
    expect(inspect(result)).not.toContain('tauPotential');
    expect(inspect({ ...result })).toContain('tauPotential');
    expect(structuredClone(result)).toStrictEqual(result);
  }
  expect(inspect(run)).toBe(inspect(run.result));
});

describe('the collector, on a known process', () => {
  const [CHAINS, LENGTH, MEMORY, SPREAD] = [16, 10_000, 0.8, 0.3];
  const observables = [{ name: 'noise' }];
  const width = rowWidth(observables);
  /** τ is uniform, the phase is normal about a large constant, the action is AR(1), and x counts the samples. */
  const chains = Array.from({ length: CHAINS }, (_, chain) => {
    const random = Random.fromLabels('collector', chain);
    const rows = new Float64Array(LENGTH * width);
    for (let at = 0, action = 0; at < rows.length; at += width) {
      rows[at + COLUMN.tau] = random.uniform();
      rows[at + COLUMN.logWeight + 1] = 1e4 + SPREAD * random.normal();
      rows[at + COLUMN.action] = action = MEMORY * action + random.normal();
      rows[at + COLUMN.observables] = random.normal();
    }
    return { rows, configurations: Float64Array.from({ length: LENGTH }, (_, k) => k) };
  });

  function collect(chunk: number): Exploration {
    const collector = new Collector({ observables, chains: CHAINS, tau: [0, 1] }, 1);
    for (let first = 0; first < LENGTH; first += chunk) {
      chains.forEach(({ rows, configurations }, chain) =>
        collector.add(
          chain,
          rows.subarray(first * width, (first + chunk) * width),
          configurations.subarray(first, first + chunk),
        ),
      );
    }
    return collector.finish({} as Result, true);
  }
  const whole = collect(LENGTH);

  test('where the stream is cut changes nothing', () => {
    expect(collect(77)).toEqual(whole);
  });

  test('keeps a bounded number of samples, evenly', () => {
    expect(whole.samples.length).toBeGreaterThanOrEqual(1000);
    expect(whole.samples.length).toBeLessThanOrEqual(2000);
    const early = whole.samples.filter(({ x }) => x[0] < LENGTH / 2).length;
    expect(Math.abs(2 * early - whole.samples.length)).toBeLessThanOrEqual(CHAINS);
  });

  /** Their root mean square is near 1 only if both the values and the errors are right. */
  function expectPulls(pulls: number[]): void {
    const size = Math.sqrt(pulls.reduce((sum, pull) => sum + pull ** 2, 0) / pulls.length);
    expect(size).toBeGreaterThan(0.5);
    expect(size).toBeLessThan(1.6);
  }

  test('the histograms are right within honest errors', () => {
    const { density, error } = whole.tauHistogram!;
    expectPulls(density.map((height, bar) => (height - 1) / error[bar]));
    const normal = (x: number): number => Math.exp(-((x / SPREAD) ** 2) / 2) / (SPREAD * Math.sqrt(2 * Math.PI));
    expectPulls(
      whole.windows.flatMap(({ phases: { edges, density, error } }) =>
        density.flatMap((height, bar) => {
          const middle = (edges[bar] + edges[bar + 1]) / 2;
          return Math.abs(middle) < 2 * SPREAD ? [(height - normal(middle)) / error[bar]] : [];
        }),
      ),
    );
  });

  test('the autocorrelation is that of the process', () => {
    const { values, errors } = whole.autocorrelations.find(({ quantity }) => quantity === 'Re S')!;
    expect(values.length).toBeGreaterThan(20);
    expect(Math.max(...errors)).toBeLessThan(0.012);
    for (let lag = 1; lag < values.length; lag++)
      expect(Math.abs(values[lag] - MEMORY ** lag)).toBeLessThan(4 * errors[lag]);
  });
});
