import * as tf from '@tensorflow/tfjs';
import seedrandom from 'seedrandom';
import { expect } from 'vitest';
import { Complex } from '../../src/graph/complex';
import { Recording } from '../../src/model/recording';
import { complex } from '../../src/tensor/ops';

export type Program = (z: tf.Tensor) => tf.Tensor;

export function evaluate(program: Program, z: (Complex | number)[]): Complex[] {
  return new Recording(z.length, program).at(z.map(Complex.from));
}

export function randomPoint(size: number, seed: number): Complex[] {
  const random = seedrandom(`point ${seed}`);
  return Array.from({ length: size }, () => new Complex(0, 2 * Math.PI * random()).exp().mul(0.3 + 0.4 * random()));
}

export function toTensor(values: Complex[]): tf.Tensor {
  return complex(
    values.map(({ re }) => re),
    values.map(({ im }) => im),
  );
}

export function expectClose(actual: Complex[], expected: (Complex | number)[], tolerance: number): void {
  expect(actual).toHaveLength(expected.length);
  const scale = Math.max(1, ...expected.map((value) => Complex.from(value).abs()));
  expect(Math.max(...actual.map((value, i) => value.sub(expected[i]).abs())) / scale).toBeLessThanOrEqual(tolerance);
}

/** The derivative along `direction`, from four points on a circle. It is right only for a holomorphic function. */
function difference(recording: Recording, z: Complex[], direction: Complex[]): Complex[] {
  const steps = [0, 1, 2, 3].map((turns) => new Complex(0, 1).pow(turns).mul(3e-4));
  const terms = steps.map((step) =>
    recording.at(z.map((entry, i) => entry.add(direction[i].mul(step)))).map((value) => value.div(step.mul(4))),
  );
  return terms.reduce((total, term) => total.map((value, i) => value.add(term[i])));
}

/** The gradient and the Hessian of a scalar program, along a random complex direction, against finite differences. */
export function expectDerivatives(action: Program, z: Complex[], seed = 0): void {
  const direction = randomPoint(z.length, seed + 0.5);
  const gradient = new Recording(z.length, (x) => tf.grad(action)(x));
  const slope = gradient.at(z).reduce((total, entry, i) => total.add(entry.mul(direction[i])), new Complex(0));
  expectClose([slope], difference(new Recording(z.length, action), z, direction), 1e-9);
  const hessianTimes = evaluate((x) => tf.grad((y) => tf.grad(action)(y))(x, toTensor(direction)), z);
  expectClose(hessianTimes, difference(gradient, z, direction), 1e-9);
}
