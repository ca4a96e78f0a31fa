import * as tf from '@tensorflow/tfjs';
import { readFileSync } from 'node:fs';
import { complex, defineModel } from 'thimble-hmc';
import { expect } from 'vitest';

const EXACT = JSON.parse(readFileSync(new URL('../reference/exact.json', import.meta.url), 'utf8'));

export function exactOf(model, params) {
  const matches = (row) => Object.entries(params).every(([name, value]) => row.params[name] === value);
  return EXACT.find((row) => row.model === model && matches(row)).values;
}

/** Both parts lie within 4σ of the exact value, and their errors are at most `largestError`. */
export function expectEstimate({ value, error }, exact, largestError) {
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
