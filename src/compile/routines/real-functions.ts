/**
 * Real functions in generated code, good to a few units in the last place. None branches, so that every lane takes
 * the same steps whatever the others hold. Each reduces its argument to a short range, and sums a Taylor series there.
 */
import type { Real, RealLike } from '../values';
import { normalizer } from './complex';

/** Past this, an angle cannot be reduced exactly, and its sine and cosine are NaN. */
export const LARGEST_ANGLE = 2e8;

/** Adding this rounds to a whole number, and leaves that number in the lowest bits. */
const ROUNDER = 1.5 * 2 ** 52;
const FRACTION_BITS = 2 ** -1022 - Number.MIN_VALUE;

/** Cuts a constant, given in hexadecimal, into pieces so short that all but the last times a whole number are exact. */
function pieces(hexadecimal: string, widths: number[]): number[] {
  const [whole, fraction] = hexadecimal.split('.');
  let rest = BigInt(`0x${whole}${fraction}`);
  let position = rest.toString(2).length;
  const parts = widths.map((width) => {
    position -= width;
    const part = (rest >> BigInt(position)) << BigInt(position);
    rest -= part;
    return part;
  });
  return [...parts, rest].map((part) => Number(part) / 2 ** (4 * fraction.length));
}

const LOG_TWO = pieces('0.b17217f7d1cf79abc9e3b39803f2f6af', [40]);
const HALF_PI = pieces('1.921fb54442d18469898cc51701b839a252049c1', [26, 26, 26]);

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));

/** Σ coefficient(n) xⁿ over n < `terms`, by Estrin's scheme, whose chains of dependence are short. */
function series(x: Real, terms: number, coefficient: (n: number) => number): Real {
  let sums = Array.from({ length: terms }, (_, n) => x.code.real(coefficient(n)));
  for (let power = x; ; power = power.mul(power)) {
    sums = sums.flatMap((low, n, all) => (n % 2 ? [] : [n + 1 < all.length ? all[n + 1].mul(power).add(low) : low]));
    if (sums.length === 1) return sums[0];
  }
}

function reduce(x: Real, count: Real, period: number[]): Real {
  return period.reduce((rest, piece) => rest.sub(count.mul(piece)), x);
}

/** 2^k for a whole k from −1022 to 1023. */
function powerOfTwo(k: Real): Real {
  return k.add(ROUNDER + 1023).shift('shiftLeft', 52);
}

/** ⌊log₂ x⌋ for a positive x that is not subnormal. */
export function exponentOf(x: Real): Real {
  const biased = x.shift('shiftRight', 52).operate('bitOr', 2 ** 52);
  return biased.sub(2 ** 52 + 1023);
}

/** −value where `sign` is negative. Both zeros count as positive. */
export function withSignOf(sign: Real, value: Real): Real {
  return sign.less(0).select(value.neg(), value);
}

/** eˣ = 2^k (1 + excess). */
interface Exponential {
  k: Real;
  excess: Real;
  /** Multiplies by 2^k in two steps, so that only a result that is itself out of range overflows. */
  raise(value: Real): Real;
}

function exponential(x: Real): Exponential {
  const bounded = x.max(-1400).min(1400);
  const k = bounded.mul(Math.LOG2E).add(ROUNDER).sub(ROUNDER);
  const r = reduce(bounded, k, LOG_TWO);
  const excess = r.add(r.mul(r).mul(series(r, 12, (n) => 1 / factorial(n + 2))));
  const half = k.mul(0.5).add(ROUNDER).sub(ROUNDER);
  return { k, excess, raise: (value) => value.mul(powerOfTwo(half)).mul(powerOfTwo(k.sub(half))) };
}

/** factor · eˣ, which may be finite where eˣ is not. */
export function exp(x: Real, factor?: Real): Real {
  const { excess, raise } = exponential(x);
  return raise(factor ? excess.mul(factor).add(factor) : excess.add(1));
}

export function expm1(x: Real): Real {
  const { k, excess } = exponential(x);
  const power = powerOfTwo(k.max(-1022));
  return x.less(700).select(excess.mul(power).add(power.sub(1)), exp(x));
}

/** sinh x and cosh x, both divided by a power of two that keeps them near 1. */
export interface Hyperbolic {
  sinh: Real;
  cosh: Real;
  /** Multiplies by that power. */
  raise(value: Real): Real;
  /** Its inverse square. */
  inverseSquare: Real;
}

export function hyperbolic(x: Real): Hyperbolic {
  const { k, excess, raise } = exponential(x.abs());
  const inverse = powerOfTwo(k.min(1022).neg());
  const inverseSquare = inverse.mul(inverse);
  // With p = 1 + excess and w = 4^−k, these are (p² ∓ w)/2p. Near zero w = 1, and p² − 1 is formed without cancelling.
  const squareExcess = excess.mul(excess.add(2));
  const factor = x.code.real(0.5).div(excess.add(1));
  const sinh = withSignOf(x, squareExcess.sub(inverseSquare.sub(1)).mul(factor));
  return { sinh, cosh: squareExcess.add(inverseSquare.add(1)).mul(factor), raise, inverseSquare };
}

export function sincos(x: Real): { sin: Real; cos: Real } {
  const quadrant = x.mul(2 / Math.PI).add(ROUNDER);
  const inRange = x.abs().less(LARGEST_ANGLE);
  const r = reduce(inRange.select(x, NaN), quadrant.sub(ROUNDER), HALF_PI);
  const square = r.mul(r);
  const tail = (first: number): Real => series(square, 8, (n) => (-1) ** (n + 1) / factorial(2 * n + first));
  const sin = r.add(r.mul(square).mul(tail(3)));
  const cos = square.mul(tail(2)).add(1);
  // The quadrant's lowest bit exchanges sine and cosine, and the next one is the sine's sign.
  const odd = quadrant.shift('shiftLeft', 63).operate('bitOr', 1).less(0);
  const signed = (value: Real, turns: Real): Real =>
    value.operate('bitXor', turns.shift('shiftLeft', 62).operate('bitAnd', -0));
  return { sin: signed(odd.select(cos, sin), quadrant), cos: signed(odd.select(sin, cos), quadrant.add(1)) };
}

/**
 * log(2^exponent · x), for an x that is not subnormal. Where that argument is near 1, rounding has cost it digits
 * that the result needs; `minusOne` is the argument less 1, from a caller who knows them.
 */
export function scaledLog(x: Real, exponent: RealLike, minusOne?: Real): Real {
  const mantissa = x.operate('bitAnd', FRACTION_BITS).operate('bitOr', 1);
  const low = mantissa.less(Math.SQRT2);
  const k = exponentOf(x).add(exponent).add(low.select(0, 1));
  const reduced = low.select(mantissa, mantissa.mul(0.5)).sub(1);
  const f = minusOne ? k.equal(0).select(minusOne, reduced) : reduced;
  // log(1 + f) = 2 atanh s, and 2s = f − s f.
  const s = f.div(f.add(2));
  const square = s.mul(s);
  const small = f.sub(s.mul(f.sub(square.mul(series(square, 10, (n) => 2 / (2 * n + 3))))));
  const value = small.add(k.mul(LOG_TWO[1])).add(k.mul(LOG_TWO[0]));
  const atEdge = x.equal(0).select(-Infinity, NaN);
  return x.code.real(0).less(x).select(x.less(Infinity).select(value, x), atEdge);
}

export function log(x: Real): Real {
  const tiny = x.less(2 ** -1022);
  return scaledLog(x.mul(tiny.select(2 ** 54, 1)), tiny.select(-54, 0));
}

export function log1p(x: Real): Real {
  return scaledLog(x.add(1), 0, x);
}

/** For x ≥ 0. */
export function asinh(x: Real): Real {
  const square = x.mul(x);
  const minusOne = x.add(square.div(square.add(1).sqrt().add(1)));
  // Further out, the result is log 2x to the last bit, and the square could overflow.
  const near = x.less(2 ** 28);
  return scaledLog(near.select(minusOne.add(1), x), near.select(0, 1), minusOne);
}

/** In (−π, π]. Both zeros count as positive. */
export function atan2(y: Real, x: Real): Real {
  const factor = normalizer({ re: x, im: y });
  // An infinite part becomes merely large, so that zero times it is zero.
  const [across, up] = [x, y].map((part) =>
    part
      .mul(factor)
      .abs()
      .min(2 ** 1000),
  );
  // In this order, a NaN in either part gets through.
  const [small, large] = [across.min(up), up.max(across).max(2 ** -1022)];
  // atan(a/b) = atan c + atan((a − c b)/(b + c a)), about the nearest c of 0, ½ and 1.
  const [first, second] = [small.less(large.mul(0.24)), small.less(large.mul(0.72))];
  const centre = first.select(0, second.select(0.5, 1));
  const t = small.sub(centre.mul(large)).div(large.add(centre.mul(small)));
  const square = t.mul(t);
  const rest = t.add(t.mul(square).mul(series(square, 12, (n) => (-1) ** (n + 1) / (2 * n + 3))));
  const inOctant = first.select(0, second.select(Math.atan(0.5), Math.PI / 4)).add(rest);
  const inQuadrant = across.less(up).select(x.code.real(Math.PI / 2).sub(inOctant), inOctant);
  return withSignOf(y, x.less(0).select(x.code.real(Math.PI).sub(inQuadrant), inQuadrant));
}
