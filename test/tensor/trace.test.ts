import * as tf from '@tensorflow/tfjs';
import { describe, expect, it } from 'vitest';
import { Complex } from '../../src/graph/complex';
import { Graph } from '../../src/graph/graph';
import { interpret } from '../../src/graph/interpret';
import { Recording } from '../../src/model/recording';
import { inverse } from '../../src/tensor/matrices';
import { complex, conjugate, precondition } from '../../src/tensor/ops';
import { withoutBanner } from '../../src/tensor/outside';
import { trace } from '../../src/tensor/trace';
import { evaluate, expectClose, expectDerivatives, type Program, randomPoint } from './calculus';

withoutBanner(() => tf.scalar(0).dispose());

const gradientOf =
  (action: Program): Program =>
  (z) =>
    tf.grad(action)(z);

describe('gradients in a trace', () => {
  it('are complex derivatives, not their conjugates', () => {
    expectClose(evaluate(gradientOf(tf.square), [new Complex(1, 1)]), [new Complex(2, 2)], 0);
  });

  it('nest, also where a rule reads its own output', () => {
    const z = new Complex(0.3, 0.4);
    const tanh = z.mul(2).exp().sub(1).div(z.mul(2).exp().add(1));
    const expected = z.exp().add(2).add(tanh.pow(3).sub(tanh).mul(2));
    const action: Program = (x) => x.square().add(x.exp()).add(x.tanh()).sum();
    expectClose(evaluate(gradientOf(gradientOf(action)), [z]), [expected], 1e-15);
  });

  it.each<[string, Program, number[], number[]]>([
    ['constant', () => tf.scalar(3), [0, 0], [0, 0]],
    ['linear', (z) => z.mul([2, 5]).sum(), [2, 5], [0, 0]],
    ['partial', (z) => tf.unstack(z)[1].square(), [0, 4], [0, 2]],
  ])('of a %s action are zero where they should be', (_, action, first, second) => {
    expectClose(evaluate(gradientOf(action), [1, 2]), first, 0);
    expectClose(evaluate(gradientOf(gradientOf(action)), [1, 2]), second, 0);
  });

  it('hold fixed what an inner function closes over', () => {
    const outer: Program = (z) => {
      const factor = z.square();
      return tf.grad((x) => x.mul(factor))(z);
    };
    expectClose(evaluate(gradientOf(outer), [3]), [6], 0);
  });

  it('are right to second order under a custom gradient', () => {
    const doubledExp = (z: tf.Tensor): tf.Tensor =>
      tf.customGrad((x, save) => {
        const exp = tf.exp(x as tf.Tensor);
        (save as tf.GradSaveFunc)([exp]);
        return { value: exp.mul(2), gradFunc: (dy, [saved]) => dy.mul(saved).mul(2) };
      })(z);
    expectDerivatives((z) => doubledExp(z).sum(), randomPoint(2, 1));
  });

  it('pass back through conjugate and precondition', () => {
    const program = gradientOf((z) => conjugate(precondition(z)).mul(complex([1, 0], [2, 1])));
    const { graph, outputs } = new Recording(2, program);
    const symmetric = ([a, b]: Complex[]): Complex[] => [a.mul(2).add(b), a.add(b.mul(3))];
    const gradient = interpret(graph, outputs, { z: randomPoint(2, 1) }, symmetric);
    expectClose(gradient, [new Complex(2, -5), new Complex(1, -5)], 0);
  });
});

describe('constants', () => {
  const c = 1 + 1e-10;

  it.each<[string, () => tf.Tensor | number]>([
    ['a plain number', () => c],
    ['tf.tensor', () => tf.tensor([c])],
    ['a Float64Array', () => tf.tensor(Float64Array.of(c) as never)],
    ['tf.fill', () => tf.fill([1], c)],
    ['tf.linspace', () => tf.linspace(c, 2, 2).slice(0, 1)],
    ['tf.range', () => tf.range(c, 1.5)],
    ['abs, relu and max', () => tf.tensor([-c, 1]).abs().relu().max()],
    ['dataSync', () => tf.tensor(tf.scalar(c).dataSync())],
    ['arraySync', () => tf.scalar(c).arraySync()],
    ['tf.imag', () => tf.imag(tf.complex(2, c))],
  ])('keep 64 bits through %s', (_, make) => {
    expectClose(
      evaluate(
        gradientOf((z) => z.sub(make()).square().div(2)),
        [1],
      ),
      [1 - c],
      0,
    );
  });

  it('made by tf.complex work as those of complex do', () => {
    const expected = [new Complex(0.1, 0.2).mul(3).exp()];
    expectClose(
      evaluate((z) => z.mul(tf.complex(0.1, 0.2)).exp(), [3]),
      expected,
      1e-16,
    );
    expectClose(
      evaluate((z) => z.mul(complex(0.1, 0.2)).exp(), [3]),
      expected,
      1e-16,
    );
  });

  it('made by complex or inverse outside a trace keep 64 bits, and are ordinary tensors there', () => {
    const [outside, third] = [complex([0.1], [0.2]), inverse([[3]])];
    const recording = new Recording(1, (z) => tf.concat([outside, tf.sqrt(outside).square(), z.mul(third.sum())]));
    expectClose(recording.at([new Complex(1)]), [new Complex(0.1, 0.2), new Complex(0.1, 0.2), 1 / 3], 1e-16);
    expect(recording.rounded).toBe(false);
    expect(Array.from(outside.mul(2).dataSync())).toEqual([0.2, 0.4].map(Math.fround));
  });

  it('may be kept from one trace for the next, but values of z may not', () => {
    let kept: tf.Tensor | undefined;
    const program: Program = (z) => z.mul((kept ??= tf.scalar(c)));
    expectClose([...evaluate(program, [1]), ...evaluate(program, [2])], [c, 2 * c], 0);
    evaluate((z) => (kept = z), [1]);
    expect(() => evaluate(program, [1])).toThrow(/kept from an earlier call/);
  });
});

describe("the user's tfjs", () => {
  it('is as it was after 100 traces, some of which throw', () => {
    const outside = tf.tensor([0.5, 2]);
    const observe = (): unknown[] => [tf.memory(), tf.getBackend(), Float32Array, tf.getGradient('Pow')];
    const before = observe();
    for (let count = 0; count < 50; count++) {
      evaluate(gradientOf(gradientOf((z) => tf.keep(z.pow(outside)))), [1, 2]);
      expect(() => evaluate(gradientOf(tf.abs), [1])).toThrow(/holomorphic/);
    }
    expect(observe()).toEqual(before);
    expect(
      tf
        .grad((x) => x.abs().mul(0.1))(outside)
        .arraySync(),
    ).toEqual([0.1, 0.1].map(Math.fround));
    outside.dispose();
    expect(outside.isDisposed).toBe(true);
  });

  it('can have a gradient of its own under way', () => {
    const square: Program = (x) =>
      x.square().mul(trace(new Graph(), () => tf.scalar(2).square().arraySync() as number));
    expect(tf.grad(square)(tf.scalar(3)).arraySync()).toBe(24);
  });
});
