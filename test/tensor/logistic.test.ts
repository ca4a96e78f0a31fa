import * as tf from '@tensorflow/tfjs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MemoryPlan } from '../../src/compile/memory';
import { Complex } from '../../src/graph/complex';
import { simplify } from '../../src/graph/simplify';
import { compileBlocks, writeTo } from '../../src/kernel/blocks';
import { Recording, withPlainFormulas } from '../../src/model/recording';
import { problemOf as storedProblem } from '../../src/store/find-model';
import type { Manifest } from '../../src/store/manifest';
import { describeModel } from '../../src/store/stored-model';
import { modelOf, problemOf } from '../kernel/support';
import { describeEngines, Machine } from '../support/engines';
import { evaluate, expectClose, type Program } from './calculus';

const ONE = new Complex(1);
const SEEDED = { seed: 1, numRuns: 150 };

/** σ and its first three derivatives, by σ′ = σ(z) σ(−z). Past 700, exp(−|z|) counts as 0. */
function sigmoids(z: Complex): Complex[] {
  const sigmoid = (u: Complex): Complex => (u.re < -700 ? new Complex(0) : ONE.div(u.neg().exp().add(1)));
  const [up, down] = [sigmoid(z), sigmoid(z.neg())];
  const first = up.mul(down);
  return [up, first, first.mul(down.sub(up)), first.mul(ONE.sub(first.mul(6)))];
}

/** By the series of log(1 + w), which is the continuation from the real axis. It needs |Re z| ≥ 1/2. */
function softplus(z: Complex): Complex {
  if (z.re > 0) return z.add(softplus(z.neg()));
  const terms = Array.from({ length: 80 }, (_, k) =>
    z
      .exp()
      .neg()
      .pow(k + 1)
      .div(-k - 1),
  );
  return terms.reduceRight((total, term) => total.add(term));
}

const softpluses = (z: Complex): Complex[] => [softplus(z), ...sigmoids(z).slice(0, 3)];
const logSigmoids = (z: Complex): Complex[] => softpluses(z.neg()).map((value, order) => value.mul(-((-1) ** order)));
const tanhs = (z: Complex): Complex[] =>
  sigmoids(z.mul(2)).map((value, order) => value.mul(2 ** (order + 1)).sub(order ? 0 : 1));

/** Terms that add nothing to a sum of exponentials, among which are z and 0. */
const padded: Program = (z) => tf.concat([tf.tensor([-1e305, 0]), z, tf.tensor([-Infinity]), z.sub(Infinity)]);

/** Each function of one variable, with its value and three derivatives. */
const CASES: Record<string, [Program, (z: Complex) => Complex[]]> = {
  softplus: [tf.softplus, softpluses],
  sigmoid: [tf.sigmoid, sigmoids],
  logSigmoid: [tf.logSigmoid, logSigmoids],
  tanh: [tf.tanh, tanhs],
  logSumExp: [(z) => tf.logSumExp(padded(z)), softpluses],
  softmax: [(z) => tf.softmax(padded(z)).gather(2), sigmoids],
  logSoftmax: [(z) => tf.logSoftmax(padded(z)).gather(2), logSigmoids],
};

function withDerivatives(program: Program): Recording {
  const orders: Program[] = [(z) => program(z).sum()];
  for (let order = 0; order < 3; order++) orders.push((z) => tf.grad(orders[order])(z).sum());
  return new Recording(1, (z) => orders.map((derivative) => derivative(z)));
}

const RECORDINGS = Object.fromEntries(Object.entries(CASES).map(([name, [f]]) => [name, withDerivatives(f)]));

const farPoints = fc
  .tuple(
    fc.oneof(
      fc.integer({ min: 8, max: 3200 }).map((quarters) => quarters / 4),
      fc.constantFrom(2, 20, 40, 360, 710, 1e6, 1e15, 1e300),
    ),
    fc.constantFrom(1, -1),
    fc.oneof(fc.constant(0), fc.double({ min: -100, max: 100, noNaN: true })),
  )
  .map(([size, sign, im]) => new Complex(sign * size, im));

/** Each value against its own size, however small that is. */
function expectDigits(name: string, at: (z: Complex) => Complex[]): void {
  const property = fc.property(farPoints, (z) => {
    const actual = at(z);
    CASES[name][1](z).forEach((value, order) => {
      expect(actual[order].sub(value).abs(), `order ${order}`).toBeLessThanOrEqual(1e-13 * value.abs() + 1e-300);
    });
  });
  fc.assert(property, SEEDED);
}

describe('far from 0, in the interpreter', () => {
  it.each(Object.keys(CASES))('%s and three derivatives keep their digits', (name) => {
    expectDigits(name, (z) => RECORDINGS[name].at([z]));
  });
});

/** In complex vectors: the variable, the four results, and then the scratch. */
const [RESULTS, SCRATCH, ENTRIES] = [1, 5, 1000];

describeEngines(
  'far from 0, simplified and compiled',
  (lanes) =>
    Object.entries(RECORDINGS).flatMap(([name, { graph, outputs }]) => {
      const simplified = simplify(graph, { outputs });
      const memory = new MemoryPlan();
      memory.allocate(16 * lanes * SCRATCH);
      const block = { name: `${name}Orders`, parameters: [], rows: writeTo(['out', simplified.outputs.outputs]) };
      const addresses = { z: 0, out: 16 * lanes * RESULTS };
      const setting = { expressions: simplified.expressions, lanes, memory, addresses, realArrays: new Set<string>() };
      return compileBlocks([block], setting).procedures;
    }),
  (binary) => {
    it.each(Object.keys(CASES))('%s and three derivatives keep their digits', async (name) => {
      const machine = new Machine(await binary(), 2 * ENTRIES);
      expectDigits(name, (z) => {
        machine.setComplex(0, 0, z);
        machine.procedures[`${name}Orders`]();
        return [0, 1, 2, 3].map((order) => machine.getComplex(RESULTS + order, 0));
      });
    });
  },
);

describe('the logistic ops', () => {
  it.each(Object.keys(CASES))('%s has no seam where its formula changes', (name) => {
    for (const im of [0, 1, -3]) {
      const [left, on, right] = [-1e-20, 0, 1e-20].map((re) => RECORDINGS[name].at([new Complex(re, im)]));
      for (const side of [left, right]) expectClose(side, on, 1e-13);
    }
  });

  it.each(Object.keys(CASES))('%s and its gradient are known to be singular', (name) => {
    const action: Program = (z) => CASES[name][0](z).sum();
    for (const program of [action, tf.grad(action)]) expect(new Recording(1, program).isSingular()).toBe(true);
  });

  it('take infinite constants to their limits', () => {
    const limits = (f: Program): number[] =>
      evaluate(() => f(tf.tensor([-Infinity, Infinity])), []).map(({ re }) => re);
    expect(limits(tf.softplus)).toEqual([0, Infinity]);
    expect(limits(tf.sigmoid)).toEqual([0, 1]);
  });
});

describe('logSumExp', () => {
  it('is a logarithm of the sum, for any phases, length and common offset', () => {
    const part = fc.integer({ min: -640, max: 640 }).map((count) => count / 32);
    const entries = fc.array(fc.tuple(part, part).map(Complex.from), { minLength: 1, maxLength: 40 });
    const property = fc.property(entries, fc.constantFrom(0, -1000, 1e6), (z, offset) => {
      const [actual] = evaluate((x) => tf.logSumExp(x.add(offset)), z);
      const sum = z.reduce((total, entry) => total.add(entry.exp()), new Complex(0));
      const size = z.reduce((total, { re }) => total + Math.exp(re), 0);
      expect(actual.sub(offset).exp().sub(sum).abs() / size).toBeLessThan(1e-15 * (100 + Math.abs(offset)));
    });
    fc.assert(property, { ...SEEDED, numRuns: 50 });
  });

  it('has a leader for each sum, along any axes', () => {
    const z = [1e6, 0, -5000, -5000, 1e6, 1e6, -1e6, -9000];
    const actual = evaluate((x) => tf.logSumExp(x.reshape([2, 2, 2]), [0, 2], true), z);
    expectClose(actual, [1e6 + Math.log(3), -5000 + Math.LN2], 1e-15);
  });

  it('is regular where a part of the sum vanishes', () => {
    const z = [new Complex(0), new Complex(0, Math.PI), new Complex(-1)];
    expectClose(evaluate(tf.grad(tf.logSumExp), z), [Math.E, -Math.E, 1], 1e-14);
  });

  it('leaves out terms of −∞, and is −∞ with no others', () => {
    expect(RECORDINGS.logSumExp.hasNonFiniteConstant()).toBe(false);
    expect(evaluate((z) => tf.logSumExp(z.add(-Infinity)), [1, 2])[0].re).toBe(-Infinity);
  });
});

describe('the plain formulas', () => {
  it('have the hash that stored runs hold', () => {
    const ops: Program[] = [tf.softplus, tf.sigmoid, tf.logSigmoid, tf.softmax, tf.logSoftmax, tf.logSumExp];
    ops.push(
      tf.grad((x) => x.tanh().sum()),
      (x) => x.add(tf.logSumExp([1, 2])),
    );
    const recording = withPlainFormulas(() => new Recording(3, (z) => ops.map((op) => op(z))));
    expect(recording.hash()).toBe('e090f5a74b2624c215b633a8c7360e83052bfb5a7c1d1e1515e4f5b029582f99');
  });

  it('identify a run whose fingerprint overflowed, and still tell another action from it', async () => {
    const mixture =
      (centre: number): Program =>
      (z) =>
        z.sub([centre, 47]).square().neg().logSumExp().neg();
    const more = { observables: { level: tf.sigmoid } };
    const stored = withPlainFormulas(() => describeModel(problemOf(1, mixture(45), more)));
    const run = { dir: 'run', manifest: { model: stored } as Manifest };
    const found = await storedProblem(run, { model: modelOf(1, mixture(45), more), sameObservables: true });
    expect(found.actionHash).toBe(problemOf(1, mixture(45)).actionHash);
    expect(found.actionHash).not.toBe(stored.actionHash);
    await expect(storedProblem(run, { model: modelOf(1, mixture(44), more) })).rejects.toThrow('is not the one');
  });
});
