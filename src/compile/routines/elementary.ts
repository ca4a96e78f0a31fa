import type { Elementary } from '../../graph/elementary';
import type { Real } from '../values';
import { type ComplexValue, magnitude, normalizer, scale, squaredModulus } from './complex';
import * as real from './real-functions';

function exp({ re, im }: ComplexValue): ComplexValue {
  const { sin, cos } = real.sincos(im);
  return { re: real.exp(re, cos), im: real.exp(re, sin) };
}

function expm1(z: ComplexValue): ComplexValue {
  const { sin, cos } = real.sincos(z.im);
  const cosMinusOne = cos.less(0).select(cos.sub(1), sin.mul(sin).div(cos.add(1)).neg());
  const whole = exp(z);
  return { re: z.re.less(700).select(real.expm1(z.re).mul(cos).add(cosMinusOne), whole.re), im: whole.im };
}

/** |z|² = 2^exponent · square, with neither out of range. */
function splitSquare(z: ComplexValue): { square: Real; exponent: Real } {
  const factor = normalizer(z);
  return { square: squaredModulus(scale(z, factor)), exponent: real.exponentOf(factor).mul(-2) };
}

/** log z, given Re z − 1 to more digits than z holds. */
function logNearOne(z: ComplexValue, reMinusOne: Real): ComplexValue {
  const { square, exponent } = splitSquare(z);
  const squareMinusOne = reMinusOne.mul(z.re.add(1)).add(z.im.mul(z.im));
  return { re: real.scaledLog(square, exponent, squareMinusOne).mul(0.5), im: real.atan2(z.im, z.re) };
}

function sqrt(z: ComplexValue): ComplexValue {
  const size = magnitude(z);
  const [tiny, moderate] = [size.less(2 ** -500), size.less(2 ** 500)];
  const byRange = (forTiny: number): Real => tiny.select(forTiny, moderate.select(1, 1 / forTiny));
  const scaled = scale(z, byRange(2 ** 600));
  const halfSum = squaredModulus(scaled).sqrt().add(scaled.re.abs()).mul(0.5);
  const larger = halfSum.sqrt().mul(byRange(2 ** -300));
  const smaller = z.im.abs().div(larger.add(larger).max(2 ** -1022));
  const left = z.re.less(0);
  return { re: left.select(smaller, larger), im: real.withSignOf(z.im, left.select(larger, smaller)) };
}

function sin({ re, im }: ComplexValue): ComplexValue {
  const [circular, { sinh, cosh, raise }] = [real.sincos(re), real.hyperbolic(im)];
  return { re: raise(circular.sin.mul(cosh)), im: raise(circular.cos.mul(sinh)) };
}

function cos({ re, im }: ComplexValue): ComplexValue {
  const [circular, { sinh, cosh, raise }] = [real.sincos(re), real.hyperbolic(im)];
  return { re: raise(circular.cos.mul(cosh)), im: raise(circular.sin.mul(sinh).neg()) };
}

/** (sinh x cosh x + i sin y cos y)/(sinh² x + cos² y), whose denominator does not cancel near a pole. */
function tanh({ re, im }: ComplexValue): ComplexValue {
  const [circular, { sinh, cosh, inverseSquare }] = [real.sincos(im), real.hyperbolic(re)];
  const smallCos = circular.cos.mul(inverseSquare);
  const denominator = sinh.mul(sinh).add(circular.cos.mul(smallCos));
  return { re: sinh.mul(cosh).div(denominator), im: circular.sin.mul(smallCos).div(denominator) };
}

/**
 * The inverse functions at x + i|y|, from √(z + 1) and √(z − 1), as in Kahan, "Branch cuts for complex elementary
 * functions". Both roots lie in the first quadrant, so that no sum below cancels.
 */
function inverseParts(x: Real, y: Real): { height: Real; arccosine(): Real; arcsine(): Real } {
  const [above, below] = [1, -1].map((shift) => sqrt({ re: x.add(shift), im: y.abs() }));
  return {
    height: real.asinh(above.re.mul(below.re).add(above.im.mul(below.im))),
    arccosine: () => real.atan2(below.im, above.re).mul(2),
    arcsine: () => real.atan2(x, above.re.mul(below.im).add(above.im.mul(below.re))),
  };
}

function asinh({ re, im }: ComplexValue): ComplexValue {
  const { height, arcsine } = inverseParts(im, re);
  return { re: real.withSignOf(re, height), im: arcsine() };
}

function acos({ re, im }: ComplexValue): ComplexValue {
  const { height, arccosine } = inverseParts(re, im);
  return { re: arccosine(), im: real.withSignOf(im, height.neg()) };
}

function acosh({ re, im }: ComplexValue): ComplexValue {
  const { height, arccosine } = inverseParts(re, im);
  return { re: height, im: real.withSignOf(im, arccosine()) };
}

/** ½ log((1 + z)/(1 − z)), worked out in the first quadrant. */
function atanh(z: ComplexValue): ComplexValue {
  const [x, y] = [z.re.abs(), z.im.abs()];
  const [plus, minus] = [x, x.neg()].map((part) => ({ re: part.add(1), im: y }));
  const [top, bottom] = [splitSquare(plus), splitSquare(minus)];
  const ratioMinusOne = x.mul(normalizer(minus)).div(bottom.square).mul(4).mul(normalizer(minus));
  const logRatio = real.scaledLog(top.square.div(bottom.square), top.exponent.sub(bottom.exponent), ratioMinusOne);
  const unit = scale(plus, normalizer(plus));
  const angle = real.atan2(unit.im.mul(2), minus.re.mul(unit.re).sub(y.mul(unit.im)));
  return { re: real.withSignOf(z.re, logRatio.mul(0.25)), im: real.withSignOf(z.im, angle.mul(0.5)) };
}

/**
 * Principal branches, on whose cuts −0 counts as +0. The code is written in line, so that the builder shares what
 * two functions of one argument have in common.
 */
export const COMPILED_ELEMENTARY: Record<Elementary, (z: ComplexValue) => ComplexValue> = {
  exp,
  expm1,
  log: (z) => logNearOne(z, z.re.sub(1)),
  log1p: (z) => logNearOne({ re: z.re.add(1), im: z.im }, z.re),
  sqrt,
  sin,
  cos,
  tanh,
  asinh,
  acos,
  acosh,
  atanh,
  step: ({ re }) => ({ re: re.less(0).select(0, 1), im: re.code.real(0) }),
};
