import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs';
import { expect } from 'vitest';
import {
  complex,
  deviation,
  type Result,
  type SampleOptions,
  type ScalarEstimate,
  type StoredSettings,
} from '../../src/index';
import { scratchFolder } from '../cli/process';
import { modelOf, vouchedFor } from '../run/support';

/** Two copies of S = z²/2 − i a z + z⁴/20. Its Jacobian varies enough that wrong weights give a wrong answer. */
export const SOURCE = `import * as tf from '@tensorflow/tfjs';
import { complex, defineModel } from 'thimble-hmc';

export default defineModel({
  name: 'tilted',
  params: { a: 1 },
  size: () => 2,
  action: (z, { a }) => tf.sum(z.square().div(2).sub(z.mul(complex(0, a))).add(z.pow(4).div(20))),
  observables: { position: (z) => z.mean(), squares: (z) => z.square() },
});
`;

/** ⟨zⁿ⟩ at a = 1, by the trapezoidal rule. */
export function exactMoment(power: number): [number, number] {
  let [norm, re, im] = [0, 0, 0];
  for (let x = -8; x <= 8; x += 1 / 16) {
    const modulus = Math.exp(-(x ** 2) / 2 - x ** 4 / 20);
    norm += modulus * Math.cos(x);
    re += modulus * Math.cos(x) * x ** power;
    im += modulus * Math.sin(x) * x ** power;
  }
  return [re / norm, im / norm];
}

/** Set by hand, so that these tests neither wait for tuning nor change with it. */
export const SETTINGS: StoredSettings = {
  flow: 'plain',
  flowSteps: 3,
  tau: [0.1, 0.4],
  logMass: [0, 0.5],
  tauPotential: [0, -1],
  reweighting: [0, 1],
  tauMass: 20,
  algorithm: 'hmc',
  integrator: 'splitting',
  stepSize: 0.2,
  leapfrogSteps: 4,
  jitter: 0.5,
  measureEvery: 1,
  starts: [{ position: [0.3, -0.2], tau: 0.25 }],
  burnIn: 30,
  basinsMix: true,
  mass: { matrix: { order: [0, 1], diagonal: [2, 2], rows: [[], []] }, centre: [0, 0] },
};

const tilted = modelOf(2, (z) =>
  tf.sum(
    z
      .square()
      .div(2)
      .sub(z.mul(complex(0, 1)))
      .add(z.pow(4).div(20)),
  ),
);
const EVIDENCE = vouchedFor(tilted, SETTINGS);

export const QUICK = {
  settings: SETTINGS,
  evidence: EVIDENCE,
  seed: 1,
  chains: 4,
  threads: 1,
  engine: 'wasm',
  controlVariates: false,
} satisfies SampleOptions;

/** Bytes in a record of `QUICK` samples: its number, 17 columns and 2 variables for each chain, and its checksum. */
export const RECORD_BYTES = 8 * (1 + 4 * (17 + 2) + 1);

/** A folder for one test file, with the model in it. `flags` stand for `QUICK`. */
export function workspace() {
  const { folder, write } = scratchFolder();
  const settings = write('settings.json', JSON.stringify({ settings: SETTINGS, evidence: EVIDENCE }));
  const flags = [
    '--settings',
    settings,
    ...'--seed 1 --chains 4 --threads 1 --engine wasm --no-control-variates --json'.split(' '),
  ];
  let count = 0;
  return { folder, write, flags, modelFile: write('tilted.ts', SOURCE), fresh: () => join(folder, `run-${count++}`) };
}

export function flipByte(path: string, offset: number): void {
  const bytes = readFileSync(path);
  bytes[offset] ^= 0x10;
  writeFileSync(path, bytes);
}

export function contentsOf(dir: string): Record<string, string> {
  return Object.fromEntries(readdirSync(dir).map((name) => [name, readFileSync(join(dir, name), 'base64')]));
}

export function messageOf({ warnings }: Pick<Result, 'warnings'>, code: string): string | undefined {
  return warnings.find((warning) => warning.code === code)?.message;
}

export function scalar({ observables }: Result, name = 'position'): ScalarEstimate {
  return observables[name] as ScalarEstimate;
}

export function expectExact({ value, error }: ScalarEstimate, power: number, largestError: number): void {
  expect(Math.max(...error)).toBeLessThan(largestError);
  expect(deviation(value, error, exactMoment(power))).toBeLessThan(4);
}

/** The same up to rounding, errors included. */
export function expectSame(one: ScalarEstimate, other: ScalarEstimate): void {
  const expected = [...other.value, ...other.error];
  [...one.value, ...one.error].forEach((part, index) => expect(part).toBeCloseTo(expected[index], 10));
}

export async function expectRefusal(work: Promise<unknown>, message: string | RegExp): Promise<void> {
  await expect(work).rejects.toThrow(message);
  await expect(work).rejects.toMatchObject({ name: 'InputError', message: expect.not.stringContaining('\n') });
}
