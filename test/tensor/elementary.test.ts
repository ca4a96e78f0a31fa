import { describe, expect, it } from 'vitest';
import { Complex } from '../../src/graph/complex';
import { ELEMENTARY, type Elementary } from '../../src/graph/elementary';
import { expectClose, randomPoint } from './calculus';

const { exp, expm1, log, log1p, sqrt, sin, cos, tanh, asinh, acos, acosh, atanh } = ELEMENTARY;
const IN_MATH = (Object.keys(ELEMENTARY) as Elementary[]).filter((name) => name !== 'step');
const I = new Complex(0, 1);

function expectParts(actual: Complex, re: number, im: number): void {
  expect(Math.abs(actual.re - re)).toBeLessThanOrEqual(1e-15 * Math.abs(re));
  expect(Math.abs(actual.im - im)).toBeLessThanOrEqual(1e-15 * Math.abs(im));
}

describe('elementary functions', () => {
  it.each(IN_MATH)('%s agrees with Math on the real line', (name) => {
    for (const x of [1e-300, 1e-9, 0.3, 1 - 1e-12, 1, 1 + 1e-12, 7, 300, 1e200].flatMap((size) => [size, -size])) {
      if (Number.isFinite(Math[name](x))) expectParts(ELEMENTARY[name](new Complex(x)), Math[name](x), 0);
    }
  });

  it('meet their definitions all over the plane', () => {
    for (const z of [...randomPoint(20, 1), ...randomPoint(20, 2).map((point) => point.mul(5))]) {
      const [up, down, one] = [exp(I.mul(z)), exp(I.mul(z).neg()), new Complex(1)];
      const pairs = [
        [exp(log(z)), z],
        [expm1(z), exp(z).sub(1)],
        [log1p(z), log(z.add(1))],
        [sqrt(z), exp(log(z).div(2))],
        [sin(z), up.sub(down).div(I.mul(2))],
        [cos(z), up.add(down).div(2)],
        [tanh(z), expm1(z.mul(2)).div(exp(z.mul(2)).add(1))],
        [asinh(z), log(z.add(sqrt(z.mul(z).add(1))))],
        [acos(z), log(z.add(I.mul(sqrt(one.sub(z.mul(z)))))).div(I)],
        [acosh(z), log(z.add(sqrt(z.add(1)).mul(sqrt(z.sub(1)))))],
        [atanh(z), log1p(z).sub(log1p(z.neg())).div(2)],
      ];
      for (const [actual, expected] of pairs) expectClose([actual], [expected], 1e-14);
    }
  });

  it('keep the digits of each part at tiny arguments', () => {
    for (const f of [expm1, log1p, sin, tanh, asinh, atanh]) expectParts(f(new Complex(1e-20, -3e-20)), 1e-20, -3e-20);
    expectParts(log(new Complex(1, 1e-9)), 5e-19, 1e-9);
  });

  it('do not overflow on the way to a finite value', () => {
    expectParts(tanh(new Complex(-800, 1)), -1, 0);
    expectParts(log(new Complex(1.5e308, 1.5e308)), Math.log(1.5e308) + Math.LN2 / 2, Math.PI / 4);
    expectParts(sqrt(new Complex(0, 1.62e308)), 9e153, 9e153);
    expectParts(asinh(new Complex(1e200, 1e200)), Math.log(1e200) + 1.5 * Math.LN2, Math.PI / 4);
    expectParts(atanh(new Complex(1e200, -1e200)), 5e-201, -Math.PI / 2);
  });

  it.each([0, -0])('take a zero part on a cut (%d) from the positive side', (zero) => {
    const cuts = [log, log1p, sqrt, acos, acosh, atanh].map((f) => [f, -3] as const);
    for (const [f, x] of [...cuts, [acos, 3], [atanh, 3], [acosh, 0.5]] as const) {
      expectClose([f(new Complex(x, zero))], [f(new Complex(x, 1e-30))], 1e-15);
    }
    for (const y of [3, -3]) expectClose([asinh(new Complex(zero, y))], [asinh(new Complex(1e-30, y))], 1e-15);
  });
});
