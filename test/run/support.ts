import * as tf from '@tensorflow/tfjs';
import { readFileSync } from 'node:fs';
import { complex, defineModel, sample as sampleOnAllThreads } from 'thimble-hmc';
import { expect } from 'vitest';
import { bindModel } from '../../src/model/problem';
import { samplerName } from '../../src/sampler/settings';

/** Test files already fill the cores, and a further thread only costs its start. */
export const sample = (model, options) => sampleOnAllThreads(model, { threads: 1, ...options });

const EXACT = JSON.parse(readFileSync(new URL('../reference/exact.json', import.meta.url), 'utf8'));

export function exactOf(model, params) {
  const matches = (row) => Object.entries(params).every(([name, value]) => row.params[name] === value);
  return EXACT.find((row) => row.model === model && matches(row)).values;
}

/** Both parts lie within 4σ of the exact value, and their errors are at most `largestError`. */
export function expectEstimate({ value, error }, exact, largestError) {
  // With a larger error, half the exact value would pass too, and the test would show little.
  const size = Math.max(...exact.map(Math.abs));
  if (size > 0) expect(8 * Math.max(...error), 'eight errors').toBeLessThan(size);
  for (const part of [0, 1]) {
    expect(error[part]).toBeLessThanOrEqual(largestError);
    expect(Math.abs(value[part] - exact[part])).toBeLessThanOrEqual(4 * error[part] + 1e-7);
  }
}

export function expectRight(result, exact, largestError) {
  expect(result.warnings).toEqual([]);
  expect(result.reliable).toBe(true);
  for (const name of Object.keys(exact)) expectEstimate(result.observables[name], exact[name], largestError);
}

/** Likewise for log Z, whose imaginary part holds modulo 2π. */
export function expectLogZ({ logZ: { value, error } }, exact, largestError) {
  expect(Math.max(...error)).toBeLessThanOrEqual(largestError);
  expect(Math.abs(value[1])).toBeLessThanOrEqual(Math.PI);
  const turn = value[1] - exact[1];
  const offsets = [value[0] - exact[0], Math.atan2(Math.sin(turn), Math.cos(turn))];
  offsets.forEach((offset, part) => expect(Math.abs(offset)).toBeLessThanOrEqual(4 * error[part] + 1e-7));
}

export const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

export function modelOf(size, action, observables = { square: (z) => z.square().sum() }, more = {}) {
  return defineModel({ name: 'test', params: {}, size: () => size, action, observables, ...more });
}

export const gaussian = modelOf(1, (z) => z.square().sum().div(2));

/** S = z²/2 − i k z, so that ⟨z⟩ = ik, ⟨z²⟩ = 1 − k², and the average phase is exp(−k²/2). */
export const fourier = (k) => (z) =>
  tf.sum(
    z
      .square()
      .div(2)
      .sub(z.mul(complex(0, k))),
  );

/** Evidence that was never gathered, so that a test of something else gets these settings as they are, and at once. */
export function vouchedFor(model, settings, params = {}) {
  const checks = { 'basins-mix': { outcome: 'passed' } };
  const search = { scouts: 0, reach: 0, complete: true, neglected: 0, basins: [] };
  return { integral: bindModel(model, params).actionHash, samplers: [samplerName(settings)], checks, search };
}

/** Two wells in a field b. Their barrier is 40 high, and at b = ±20 one of them has all the weight. */
export const WELLS_SOURCE = `import { defineModel } from 'thimble-hmc';

export default defineModel({
  name: 'field-in-wells',
  params: { b: -1 },
  size: () => 1,
  action: (z, { b }) => z.square().sub(1).square().mul(40).add(z.mul(b)).sum(),
  observables: { x: (z) => z.sum() },
});
`;

/** Its ⟨x⟩, by the trapezoid rule. */
export function meanInWells(b) {
  const grid = Array.from({ length: 601 }, (_, k) => k / 100 - 3);
  const sum = (f) => grid.reduce((total, x) => total + f(x) * Math.exp(-40 * (x * x - 1) ** 2 - b * x), 0);
  return [sum((x) => x) / sum(() => 1), 0];
}

/** Ten pairs of wells with a barrier of 40: 1024 basins, which are too many to list, and too far apart for hops. */
export const RUGGED_SOURCE = WELLS_SOURCE.replace('size: () => 1', 'size: () => 10');
