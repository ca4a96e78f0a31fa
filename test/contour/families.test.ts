// What holds for every family of learnt contours. One that joins the table is tested here with no further line.
import * as tf from '@tensorflow/tfjs';
import { Complex, complex, roll } from 'thimble-hmc';
import { beforeAll, describe, expect, test } from 'vitest';
import { FAMILY_NAMES, scaled, STAND_IN, termCount } from '../../src/contour/learnt';
import { thetaSlopes } from '../../src/contour/numeric';
import { kernelForm } from '../../src/contour/settings';
import { deformationOf, wholeContour } from '../../src/contour/table';
import { Random } from '../../src/hmc/random';
import { compileKernel } from '../../src/kernel/compile';
import { Kernel } from '../../src/kernel/kernel';
import { complexRows, deviation, logDeterminant, toComplex } from '../../src/kernel/vectors';
import { logDeviation } from '../../src/verify/comparisons';
import { CompiledRoute } from '../../src/verify/compiled';
import { tracedDerivatives } from '../../src/verify/derivatives';
import { TapeRoute } from '../../src/verify/tape';
import { expectSameForces, pointFor, problemOf, withPeriods } from '../kernel/support';
import { randomContour } from '../learning/support';

const [SIZE, PERIOD] = [6, 2 * Math.PI];
const angles = (z) =>
  tf.sum(tf.cos(z.sub(roll(z, 1)).sub(complex(0, 0.4))).add(tf.cos(z.sub(complex(0.3, 0.5))))).mul(-0.7);
const reals = (z) =>
  tf.sum(
    z
      .square()
      .mul(complex(1, 0.3))
      .add(z.mul(roll(z, 1)).mul(0.2))
      .add(z.mul(complex(0.1, 0.6))),
  );
/** The even variables are angles, and the odd ones real. */
function mixed(z) {
  const [angle, real] = tf.unstack(z.reshape([-1, 2]), 1);
  return tf.addN([angles(angle), reals(real), real.mul(angle.cos()).sum().mul(complex(0, 0.4))]);
}
/** A problem whose variables take the periods of `kinds` in turn. */
const problemWith = (size, action, kinds, contour) =>
  withPeriods(
    problemOf(size, action, { observables, contour }),
    kinds && Array.from({ length: size }, (_, i) => kinds[i % kinds.length]),
  );
const rippled = (x) => complex(x, tf.sin(x).mul(0.2));
const observables = { cosine: (z) => tf.cos(z).sum() };

/** Good to about 1e-10. */
const slope = (at: (step: number) => Complex) => at(1e-5).sub(at(-1e-5)).div(2e-5);
const moved = (values, index, step) => values.map((value, i) => (i === index ? value + step : value));

async function compiledFor(problem, settings) {
  const deformation = deformationOf(kernelForm(settings, problem.size));
  const built = await compileKernel(problem, deformation, 'wasm');
  return { built, tape: new TapeRoute(problem, wholeContour(deformation), settings, deformation) };
}

const cases = FAMILY_NAMES.flatMap((family) => [
  { family, on: 'real variables', action: reals },
  { family, on: "a model's own contour", action: reals, own: rippled },
  ...(family === 'linear' ? [] : [{ family, on: 'angles', action: angles, kinds: [PERIOD] }]),
  { family, on: 'angles beside real variables', action: mixed, kinds: [PERIOD, 0] },
]);

describe.each(cases)('the $family family on $on', ({ family, action, kinds, own }) => {
  const problem = problemWith(SIZE, action, kinds, own);
  const [point, other] = [0, 1].map((seed) => ({ ...pointFor(problem, seed), tau: 0 }));
  const contour = randomContour(family, SIZE, problem.periods);
  const settings = { flow: 'plain', flowSteps: 0, contour };
  let built, tape, route;

  const logDetByDifferences = (on, { x }) =>
    logDeterminant(
      x.map((_, i) => x.map((__, j) => slope((step) => on.forces({ x: moved(x, j, step), tau: 0 }).z[i]))),
    );

  beforeAll(async () => {
    ({ built, tape } = await compiledFor(problem, settings));
    route = new CompiledRoute(built, settings);
  });

  test('the kernel follows the map, and its force is the slope of Re S − log |det J|', () => {
    expectSameForces(route, tape, point);
    const potential = (x) => {
      const { action: value, sampled } = route.forces({ x, tau: 0 });
      return value.sub(sampled);
    };
    const slopes = point.x.map((_, i) => -slope((step) => potential(moved(point.x, i, step))).re);
    expect(deviation(route.forces(point).force, slopes)).toBeLessThan(1e-8);
  });

  test('its formula is log det J up to a constant, and all of that is sampled', () => {
    const [found, expected] = [(at) => route.logDetJacobian(at), (at) => logDetByDifferences(route, at)].map((of) =>
      of(point).sub(of(other)),
    );
    expect(logDeviation(found, expected)).toBeLessThan(1e-8);
    expect(route.forces(point).sampled.re).toBe(route.logDetJacobian(point).re);
  });

  test('its slopes in θ are those of S − log det J, compiled or interpreted', () => {
    const effective = (theta) => {
      const { action: value, sampled } = new CompiledRoute(built, {
        ...settings,
        contour: { ...contour, theta },
      }).forces(point);
      return value.sub(sampled);
    };
    const expected = contour.theta.map((_, k) => slope((step) => effective(moved(contour.theta, k, step))));
    const kernel = new Kernel(built, settings, { chains: 1 });
    point.x.forEach((value, i) => kernel.position.fill(value, i * kernel.chains, (i + 1) * kernel.chains));
    kernel.evaluateSlopes();
    expect(deviation(complexRows(kernel.thetaSlopes, kernel.chains, 0), expected)).toBeLessThan(1e-8);
    const gradient = tracedDerivatives(problem)
      .gradient(route.forces(point).z)
      .flatMap(({ re, im }) => [re, im]);
    expect(deviation(complexRows(thetaSlopes(problem, contour)(point.x, gradient), 1, 0), expected)).toBeLessThan(1e-8);
  });

  if (!own)
    test('half of θ lies halfway from the real plane, and an angle that goes round closes it', () => {
      const { z } = route.forces(point);
      const halfway = new CompiledRoute(built, { ...settings, contour: scaled(contour, 0.5) }).forces(point).z;
      expect(
        deviation(
          halfway,
          z.map((entry, i) => entry.add(point.x[i]).div(2)),
        ),
      ).toBeLessThan(1e-14);
      const turned = route.forces({ x: moved(point.x, 2, kinds?.[0] ?? 0), tau: 0 }).z;
      expect(
        deviation(
          turned,
          z.map((entry, i) => entry.add(i === 2 ? (kinds?.[0] ?? 0) : 0)),
        ),
      ).toBeLessThan(1e-13);
    });

  test("its integral is that over the real plane (Cauchy's theorem)", async () => {
    const pair = problemWith(2, action, kinds, own);
    const small = { ...settings, contour: randomContour(family, 2, pair.periods) };
    const onContour = new CompiledRoute((await compiledFor(pair, small)).built, small);
    const grid = (i) => Array.from({ length: 48 }, (_, k) => (pair.periods?.[i] || 12) * (k / 48 - 0.5));
    /** ⟨cos z₀⟩ by the trapezoid rule, in which a constant factor of det J cancels. */
    const mean = (at) => {
      const terms = grid(0).flatMap((a) => grid(1).map((b) => at([a, b])));
      const cosine = ({ re, im }) => new Complex(Math.cos(re) * Math.cosh(im), -Math.sin(re) * Math.sinh(im));
      const sum = (of) =>
        terms.map(([logWeight, z]) => logWeight.exp().mul(of(z))).reduce((total, next) => total.add(next));
      return sum(cosine).div(sum(() => 1));
    };
    const { action: plain } = tracedDerivatives(pair);
    const found = mean((x) => {
      const { action: value, z } = onContour.forces({ x, tau: 0 });
      return [onContour.logDetJacobian({ x, tau: 0 }).sub(value), z[0]];
    });
    expect(deviation([found], [mean((x) => [plain(toComplex(x)).neg(), new Complex(x[0])])])).toBeLessThan(1e-6);
  });
});

test.each([
  ['local', angles, [PERIOD]],
  ['neighbours', mixed, [PERIOD, 0]],
  ['linear', reals, undefined],
])(
  'a flow with a stand-in on top of the %s family has the right forces and the whole det J',
  async (family, action, kinds) => {
    const problem = problemWith(SIZE, action, kinds);
    const [pairs, random] = [
      [
        [1, 0],
        [4, 2],
      ],
      Random.fromLabels('stand-in'),
    ];
    const coefficients = Array.from({ length: STAND_IN.tauPowers * termCount(SIZE, pairs) }, () => random.normal());
    const standIn = { pairs, centres: Array(SIZE).fill(0.1), scales: Array(SIZE).fill(2), coefficients, bound: 3 };
    const settings = { flow: 'plain', flowSteps: 2, contour: randomContour(family, SIZE, problem.periods), standIn };
    const { built, tape } = await compiledFor(problem, settings);
    const [route, point] = [new CompiledRoute(built, settings), pointFor(problem)];
    expectSameForces(route, tape, point);
    const { force, tauForce } = route.forces(point);
    const lowering = (x, tau) => new Complex(-tape.potential({ x, tau }));
    const inX = point.x.map((_, i) => slope((step) => lowering(moved(point.x, i, step), point.tau)));
    expect(
      deviation([...force, tauForce], [...inX, slope((step) => lowering(point.x, point.tau + step))]),
    ).toBeLessThan(1e-7);
    expect(logDeviation(route.logDetJacobian(point), tape.logDetJacobian(point))).toBeLessThan(1e-11);
  },
);

test('a contour that was learnt for other kinds of variables is refused', () => {
  const problem = problemWith(SIZE, mixed, [PERIOD, 0]);
  const parametersOf = (contour) => () => deformationOf({ contour }).start.parameters(problem);
  expect(parametersOf(randomContour('local', SIZE, undefined))).toThrow('does not close');
  const ofAngles = { ...randomContour('local', SIZE, Array(SIZE).fill(PERIOD)), classes: Array(SIZE).fill(0) };
  expect(parametersOf(ofAngles)).toThrow('treats an angle and a real variable alike');
});
