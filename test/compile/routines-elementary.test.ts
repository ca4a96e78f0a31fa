import { expect, it } from 'vitest';
import { Builder } from '../../src/compile/builder';
import type { Real } from '../../src/compile/values';
import type { Procedure } from '../../src/compile/code';
import * as complex from '../../src/compile/routines/complex';
import { COMPILED_ELEMENTARY } from '../../src/compile/routines/elementary';
import * as real from '../../src/compile/routines/real-functions';
import type { Binary } from '../../src/compile/targets/engine';
import { Complex } from '../../src/graph/complex';
import { ELEMENTARY, type Elementary } from '../../src/graph/elementary';
import { describeEngines, Machine, signedRandom } from '../support/engines';

type Compiled = (z: complex.ComplexValue) => complex.ComplexValue;

/** Procedures that apply a function, in place, to the complex vectors below an address. */
function mappers(functions: Record<string, Compiled>): (lanes: number) => Procedure[] {
  return (lanes) =>
    Object.entries(functions).map(([name, apply]) =>
      Builder.procedure({ name, lanes, parameterCount: 1 }, (code, [end]) =>
        code.loop(0, end, (at) => complex.store(code, at, apply(complex.load(code, at))), 2 * code.vectorBytes),
      ),
    );
}

function evaluate(binary: Binary, name: string, points: Complex[]): Complex[] {
  const { lanes } = binary;
  const vectors = 2 * Math.ceil(points.length / lanes);
  const machine = new Machine(binary, vectors);
  points.forEach((z, i) => machine.setComplex(Math.floor(i / lanes), i % lanes, z));
  machine.procedures[name](vectors * machine.vectorBytes);
  return points.map((_, i) => machine.getComplex(Math.floor(i / lanes), i % lanes));
}

/** Relative to the larger part, in units of 2^−52. Non-finite values must be the same. */
function error(actual: Complex, expected: Complex): number {
  const gap = (a: number, b: number): number => (a === b || Object.is(a, b) ? 0 : Math.abs(a - b));
  const difference = Math.max(gap(actual.re, expected.re), gap(actual.im, expected.im));
  const size = Math.max(Math.abs(expected.re), Math.abs(expected.im), 2 ** -1022);
  const units = difference && difference / size / Number.EPSILON;
  return Number.isNaN(units) ? Infinity : units;
}

function expectClose(binary: Binary, name: string, points: Complex[], exact: (z: Complex) => Complex, units: number) {
  const results = evaluate(binary, name, points);
  const cases = points.map((z, i) => ({ z, actual: results[i], expected: exact(z) }));
  expect(cases.filter(({ actual, expected }) => error(actual, expected) > units).slice(0, 3)).toEqual([]);
}

/** Signed numbers: half of them of order 1, and the others spread evenly over the exponents in a range. */
function spread(seed: string, lowest: number, highest: number): () => number {
  const random = signedRandom(seed);
  return () => random() * (random() < 0 ? 3 : 10 ** (lowest + Math.abs(random()) * (highest - lowest)));
}

const EDGES = [0, 5e-324, 1e-310, 0.5, 1, 2, 709.7, 709.9, 745, 746, 1e4, Number.MAX_VALUE, Infinity, NaN].flatMap(
  (x) => [x, -x],
);
const withinReach = (f: (x: number) => number) => (x: number) => (Math.abs(x) < real.LARGEST_ANGLE ? f(x) : NaN);

const REAL_FUNCTIONS: Record<string, [compiled: (x: Real, y: Real) => Real, exact: (x: number, y: number) => number]> =
  {
    exp: [(x) => real.exp(x), Math.exp],
    expm1: [real.expm1, Math.expm1],
    log: [real.log, Math.log],
    log1p: [real.log1p, Math.log1p],
    sin: [(x) => real.sincos(x).sin, withinReach(Math.sin)],
    cos: [(x) => real.sincos(x).cos, withinReach(Math.cos)],
    sinh: [(x) => real.hyperbolic(x).raise(real.hyperbolic(x).sinh), Math.sinh],
    cosh: [(x) => real.hyperbolic(x).raise(real.hyperbolic(x).cosh), Math.cosh],
    asinh: [(x) => real.asinh(x.abs()), (x) => Math.asinh(Math.abs(x))],
    atan2: [real.atan2, (y, x) => Math.atan2(y + 0, x + 0)],
  };

const realMappers = Object.entries(REAL_FUNCTIONS).map(([name, [compiled]]): [string, Compiled] => [
  name,
  ({ re, im }) => ({ re: compiled(re, im), im: re.code.real(0) }),
]);

describeEngines('real functions', mappers(Object.fromEntries(realMappers)), (binary) => {
  it.each(Object.keys(REAL_FUNCTIONS))('%s is within 4 units of Math', async (name) => {
    const draws = [spread(name, -20, 3), spread(name, 0, 9), spread(name, -320, 308)];
    const points = [
      ...draws.flatMap((draw) => Array.from({ length: 3000 }, () => new Complex(draw(), draw()))),
      ...Array.from({ length: 500 }, (_, k) => new Complex((k ** 3 * Math.PI) / 2, 1)),
      ...EDGES.flatMap((x) => EDGES.map((y) => new Complex(x, y))),
    ];
    // Beside an infinite part, a finite one gives an angle of 1e-300, and not of zero.
    const ofInterest = points.filter((z) => name !== 'atan2' || z.im !== Infinity);
    expectClose(await binary(), name, ofInterest, (z) => new Complex(REAL_FUNCTIONS[name][1](z.re, z.im)), 4);
  });
});

const NAMES = Object.keys(COMPILED_ELEMENTARY) as Elementary[];
const PERIODIC = ['exp', 'expm1', 'sin', 'cos', 'tanh'];

describeEngines('complex functions', mappers({ ...COMPILED_ELEMENTARY, reciprocal: complex.reciprocal }), (binary) => {
  it.each(NAMES)('%s agrees with the interpreter, from tiny arguments to huge', async (name) => {
    const draws = [spread(name, -18, 2.8), spread(name, -300, PERIODIC.includes(name) ? 0 : 300)];
    const points = draws.flatMap((draw) => Array.from({ length: 3000 }, () => new Complex(draw(), draw())));
    const small = spread(name, -14, -1);
    for (const centre of [new Complex(1), new Complex(-1), new Complex(0, 1), new Complex(0, -1)]) {
      for (let i = 0; i < 300; i++) points.push(centre.add(new Complex(small(), small())));
    }
    expectClose(await binary(), name, points, ELEMENTARY[name], 12);
  });

  it.each(NAMES)('%s takes either zero on a cut as +0', async (name) => {
    const points = [-3, -1.5, -0.5, 0.5, 1.5, 3].flatMap((x) =>
      [0, -0].flatMap((zero) => [new Complex(x, zero), new Complex(zero, x)]),
    );
    const beside = (z: Complex): Complex => ELEMENTARY[name](new Complex(z.re || 1e-30, z.im || 1e-30));
    expectClose(await binary(), name, points, beside, 12);
  });

  // A step only multiplies what its argument is part of, and that passes the NaN on.
  it.each(NAMES.filter((name) => name !== 'step'))(
    '%s passes a NaN on, and keeps it out of the other lanes',
    async (name) => {
      const z = new Complex(0.3, -1.7);
      const [alone] = evaluate(await binary(), name, [z]);
      for (const bad of [new Complex(NaN, 1), new Complex(1, NaN), new Complex(NaN, 0), new Complex(0, NaN)]) {
        const [good, spoilt] = evaluate(await binary(), name, [z, bad, new Complex(Infinity, -Infinity)]);
        expect(good).toEqual(alone);
        expect(spoilt.re + spoilt.im).toBeNaN();
      }
    },
  );

  it.each<[string, [number, number], [number, number]]>([
    ['tanh', [1000, 2], [1, 0]],
    ['tanh', [-Infinity, 2], [-1, 0]],
    ['exp', [1000, 0], [Infinity, 0]],
    ['exp', [-1000, 1], [0, 0]],
    ['exp', [710, 2.3], [Math.exp(709) * Math.cos(2.3) * Math.E, Math.exp(709) * Math.sin(2.3) * Math.E]],
    ['exp', [0, 1e12], [NaN, NaN]],
    ['expm1', [-1000, 1], [-1, 0]],
    ['cos', [0, 710.3], [Math.cosh(710.3), 0]],
    ['log', [0, 0], [-Infinity, 0]],
    ['log', [-5e-324, 0], [Math.log(5e-324), Math.PI]],
    ['log', [1.5e308, 1.5e308], [Math.log(1.5e308) + Math.LN2 / 2, Math.PI / 4]],
    ['log1p', [-1, 0], [-Infinity, 0]],
    ['sqrt', [0, 0], [0, 0]],
    ['sqrt', [-4, -0], [0, 2]],
    ['sqrt', [0, 2 ** -1073], [2 ** -537, 2 ** -537]],
    ['acos', [1, 0], [0, 0]],
    ['acosh', [-1, 0], [0, Math.PI]],
    ['atanh', [-1, 0], [-Infinity, 0]],
    ['atanh', [1, 2e-200], [100 * Math.LN10, Math.PI / 4]],
    ['reciprocal', [3e-200, 4e-200], [1.2e199, -1.6e199]],
    ['reciprocal', [3e200, -4e200], [1.2e-201, 1.6e-201]],
    ['reciprocal', [0, 0], [NaN, NaN]],
  ])('%s%j is right', async (name, z, expected) => {
    expectClose(await binary(), name, [Complex.from(z)], () => Complex.from(expected), 4);
  });
});

it('shares nearly all the work between the sine and cosine of one argument', () => {
  Builder.procedure({ name: 'both', lanes: 2, parameterCount: 0 }, (code) => {
    const z = complex.load(code, 0);
    COMPILED_ELEMENTARY.sin(z);
    const before = code.operationCount;
    COMPILED_ELEMENTARY.cos(z);
    expect(code.operationCount - before).toBeLessThan(10);
  });
});
