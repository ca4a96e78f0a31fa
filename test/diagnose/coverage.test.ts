import { expect, test } from 'vitest';
import { estimate } from '../../src/stats/estimate';
import { summarize } from '../../src/stats/summary';
import { accumulate, exactValue, pulls, rootMeanSquare, scalar, type Synthetic } from '../stats/synthetic';
import { judge } from './support';

const RUNS = 100;

function expectHonest(deviations: number[]): void {
  // The root mean square of n normal values has a standard error of 1/√(2n).
  expect(Math.abs(rootMeanSquare(deviations) - 1)).toBeLessThan(4 / Math.sqrt(2 * deviations.length));
  expect(Math.max(...deviations.map(Math.abs))).toBeLessThan(4.5);
}

test.each<[string, Partial<Synthetic>, number]>([
  ['log-normal weights and noisy phases', { length: 160, logSpread: 0.5, phase: 0.6, tau: [0, 1] }, RUNS - 2],
  ['a barely resolved phase', { length: 160, phase: 0.15, rho: 0 }, RUNS / 3],
  ['heavy-tailed weights', { length: 160, pareto: 0.4 }, RUNS / 2],
])('%s: runs called reliable have honest errors', (name, options, fewestReliable) => {
  const runs = Array.from({ length: RUNS }, (_, run) => ({ ...options, seed: `${name} ${run}` }));
  const reliable = runs.map((run) => summarize(accumulate(run))).filter((summary) => judge(summary).reliable);
  expect(reliable.length).toBeGreaterThanOrEqual(fewestReliable);
  expectHonest(reliable.flatMap((summary) => pulls(scalar(summary), exactValue(runs[0]))));
});

test.each([0, 0.8, 0.98])('many short chains have honest errors, at ρ = %f', (rho) => {
  const runs = Array.from({ length: RUNS }, (_, run) => ({ seed: `${rho} ${run}`, chains: 128, length: 20, rho }));
  expectHonest(runs.flatMap((run) => pulls(scalar(estimate(accumulate(run))), exactValue(run))));
});
