import { Complex } from './complex';

/** The functions that a graph holds. The others follow from these: sinh z = −i sin iz, and so on. */
export type Elementary =
  'exp' | 'expm1' | 'log' | 'log1p' | 'sqrt' | 'sin' | 'cos' | 'tanh' | 'asinh' | 'acos' | 'acosh' | 'atanh' | 'step';

// The forms of tanh and of the inverse functions are those of W. Kahan, "Branch cuts for complex elementary
// functions" (1987): none of them subtracts nearly equal numbers.

/** A product in which an exact zero wins over an overflow, so that real arguments give real values. */
function times(a: number, b: number): number {
  return a === 0 || b === 0 ? 0 : a * b;
}

function exp(x: number, y: number): Complex {
  const modulus = Math.exp(x);
  return new Complex(modulus * Math.cos(y), times(modulus, Math.sin(y)));
}

function expm1(x: number, y: number): Complex {
  return new Complex(Math.expm1(x) * Math.cos(y) - 2 * Math.sin(y / 2) ** 2, times(Math.exp(x), Math.sin(y)));
}

function log(x: number, y: number): Complex {
  const large = Math.max(Math.abs(x), Math.abs(y));
  const small = Math.min(Math.abs(x), Math.abs(y));
  const nearUnitCircle = large > 0.5 && large < 2;
  const logModulus = nearUnitCircle
    ? Math.log1p((large - 1) * (large + 1) + small * small) / 2
    : Math.log(large) + (small && Math.log1p((small / large) ** 2) / 2);
  return new Complex(logModulus, Math.atan2(y, x));
}

function log1p(x: number, y: number): Complex {
  if (Math.hypot(x, y) > 0.5) return log(1 + x, y);
  return new Complex(Math.log1p(x * (2 + x) + y * y) / 2, Math.atan2(y, 1 + x));
}

/** Heeds the sign of a zero `y`: the inverse functions need that to stay on their side of a cut. */
function sqrt(x: number, y: number): Complex {
  if (x === 0 && y === 0) return new Complex(0, y);
  const size = Math.max(Math.abs(x), Math.abs(y));
  const scale = size > 1e300 ? 1 / 4 : size < 1e-300 ? 2 ** 108 : 1;
  const large = Math.sqrt((Math.abs(scale * x) + Math.hypot(scale * x, scale * y)) / 2) / Math.sqrt(scale);
  if (x >= 0) return new Complex(large, y / (2 * large));
  return new Complex(Math.abs(y) / (2 * large), y < 0 || Object.is(y, -0) ? -large : large);
}

function sin(x: number, y: number): Complex {
  return new Complex(times(Math.sin(x), Math.cosh(y)), Math.cos(x) * Math.sinh(y));
}

function cos(x: number, y: number): Complex {
  return new Complex(Math.cos(x) * Math.cosh(y), times(-Math.sin(x), Math.sinh(y)));
}

function tanh(x: number, y: number): Complex {
  if (Math.abs(x) > 20) return new Complex(Math.sign(x), 2 * Math.sin(2 * y) * Math.exp(-2 * Math.abs(x)));
  const tangent = Math.tan(y);
  const secantSquared = 1 + tangent * tangent;
  const sinh = Math.sinh(x);
  const denominator = 1 + secantSquared * sinh * sinh;
  return new Complex((secantSquared * Math.cosh(x) * sinh) / denominator, tangent / denominator);
}

function asinh(x: number, y: number): Complex {
  const [minus, plus] = [sqrt(1 - y, -x), sqrt(1 + y, x)];
  return new Complex(Math.asinh(minus.conj().mul(plus).im), Math.atan2(y, minus.mul(plus).re));
}

function acos(x: number, y: number): Complex {
  const [minus, plus] = [sqrt(1 - x, -y), sqrt(1 + x, y)];
  return new Complex(2 * Math.atan2(minus.re, plus.re), Math.asinh(plus.conj().mul(minus).im));
}

function acosh(x: number, y: number): Complex {
  const [minus, plus] = [sqrt(x - 1, y), sqrt(x + 1, y)];
  return new Complex(Math.asinh(minus.conj().mul(plus).re), 2 * Math.atan2(minus.im, plus.re));
}

function atanh(x: number, y: number): Complex {
  if (x < 0) return atanh(-x, -y).neg();
  const distance = Math.hypot(1 - x, y);
  if (distance > 1e150) return new Complex(x / distance / distance, Math.atan2(y * 0, -1) / 2);
  const re = distance < 1e-150 ? Math.log(2 / distance) / 2 : Math.log1p((4 * x) / distance ** 2) / 4;
  return new Complex(re, Math.atan2(2 * y, (1 - x) * (1 + x) - y * y) / 2);
}

/**
 * 0 in the left half-plane and 1 elsewhere. It chooses between formulas for one function, each of which overflows on the
 * other's side, and so it is never differentiated.
 */
function step(x: number): Complex {
  return new Complex(x < 0 ? 0 : 1);
}

/** Adding zero turns −0 into +0. */
function principal(ofParts: (x: number, y: number) => Complex): (z: Complex) => Complex {
  return (z) => ofParts(z.re + 0, z.im + 0);
}

/** Principal branches. On a cut, a zero part counts as +0. */
export const ELEMENTARY: Record<Elementary, (z: Complex) => Complex> = {
  exp: principal(exp),
  expm1: principal(expm1),
  log: principal(log),
  log1p: principal(log1p),
  sqrt: principal(sqrt),
  sin: principal(sin),
  cos: principal(cos),
  tanh: principal(tanh),
  asinh: principal(asinh),
  acos: principal(acos),
  acosh: principal(acosh),
  atanh: principal(atanh),
  step: principal(step),
};

/** Whether a function is real at every complex argument. */
export function isRealValued(name: Elementary): boolean {
  return name === 'step';
}
