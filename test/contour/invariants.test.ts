// What holds for every contour. One that joins a table in src/contour is tested here with no further line.
import * as tf from '@tensorflow/tfjs';
import { Complex, complex, roll } from 'thimble-hmc';
import { beforeAll, describe, expect, test } from 'vitest';
import { compose } from '../../src/contour/contour';
import { FLOWS, START_CONTOURS, wholeContour } from '../../src/contour/table';
import { logWeight } from '../../src/contour/weight';
import { compileKernel } from '../../src/kernel/compile';
import { jacobianShape } from '../../src/kernel/costs';
import { deviation, dot, logDeterminant, toComplex } from '../../src/kernel/vectors';
import { positionsOf } from '../../src/linear/ordering';
import { logDeviation } from '../../src/verify/comparisons';
import { CompiledRoute } from '../../src/verify/compiled';
import { tracedDerivatives } from '../../src/verify/derivatives';
import { TapeRoute } from '../../src/verify/tape';
import { expectSameForces, pointFor, problemOf, settingsFor } from '../kernel/support';
import { saturating } from './outside-flow';
import { rippled } from './outside-start';

const [SIZE, STEPS, PERIOD] = [12, 2, 2 * Math.PI];

/** A ring of angles at a chemical potential, in a field. */
const ring = (z) =>
  tf
    .cos(z.sub(roll(z, 1)).sub(complex(0, 0.4)))
    .add(tf.cos(z.sub(complex(0.3, 0.5))))
    .sum()
    .mul(-0.7);
const observables = { cosine: (z) => tf.cos(z).sum() };
const leaning = (x) => complex(x, tf.sin(x.add(roll(x, 1))).mul(0.2));

const flows = [...Object.values(FLOWS), saturating];
const starts = [...Object.values(START_CONTOURS), rippled, compose(rippled, START_CONTOURS.model)];
const cases = [
  ...flows.map((flow) => ({ start: START_CONTOURS.model, flow, contour: undefined })),
  ...starts.map((start) => ({ start, flow: FLOWS.plain, contour: leaning })),
  ...flows.slice(1).map((flow) => ({ start: starts.at(-1), flow, contour: leaning })),
].map((one) => ({ ...one, name: `${wholeContour(one).name}${one.contour ? '' : ', from the real plane'}` }));

describe.each(cases)('$name', ({ start, flow, contour }) => {
  const problem = problemOf(SIZE, ring, { period: PERIOD, contour, observables });
  const point = pointFor(problem);
  const moved = (along: number[], step: number) => ({ ...point, x: point.x.map((x, i) => x + step * along[i]) });
  const units = point.x.map((_, j) => point.x.map((__, i) => Number(i === j)));
  /** Good to about 1e-10. */
  const slope = (at: (step: number) => Complex) => at(1e-5).sub(at(-1e-5)).div(2e-5);
  let built, settings, route: CompiledRoute;

  beforeAll(async () => {
    built = await compileKernel(problem, { start, flow }, 'wasm');
    settings = settingsFor(built, STEPS);
    route = new CompiledRoute(built, settings);
  });

  test('the kernel follows the map', () => {
    expectSameForces(route, new TapeRoute(problem, wholeContour({ start, flow }), settings), point);
  });

  test('the forces are the slopes of Re S in x and τ', () => {
    const { force, tauForce } = route.forces(point);
    const inX = units.map((unit) => -slope((step) => route.forces(moved(unit, step)).action).re);
    const inTau = -slope((step) => route.forces({ ...point, tau: point.tau + step }).action).re;
    expect(deviation([...force, tauForce], [...inX, inTau])).toBeLessThan(1e-8);
  });

  test('J is the slope of z, has the shape that the trace shows, and gives log det J', () => {
    const jacobian = route.jacobian(point);
    const slopes = point.x.map((_, i) => units.map((unit) => slope((step) => route.forces(moved(unit, step)).z[i])));
    expect(deviation(jacobian.flat(), slopes.flat())).toBeLessThan(1e-8);
    const positions = positionsOf(built.structure.order);
    const reach = slopes.flatMap((row, i) => row.map((entry, j) => (entry.abs() ? positions[i] - positions[j] : 0)));
    expect(Math.max(...reach.map(Math.abs))).toBeLessThanOrEqual(jacobianShape(built, STEPS).halfWidth);
    expect(logDeviation(route.logDetJacobian(point), logDeterminant(slopes))).toBeLessThan(1e-8);
  });

  test('it closes when an angle goes round', () => {
    const expected = route.forces(point).z.map((z, i) => z.add(PERIOD * units[3][i]));
    expect(deviation(route.forces(moved(units[3], PERIOD)).z, expected)).toBeLessThan(1e-13);
  });

  test('the flow begins on the start contour, and raises Re S', () => {
    const unflowed = route.forces({ ...point, tau: 0 });
    expect(deviation(unflowed.z, new TapeRoute(problem, start, { flowSteps: 0 }).forces(point).z)).toBeLessThan(1e-14);
    const velocity = point.x.map((_, i) => slope((tau) => route.forces({ ...point, tau }).z[i]));
    expect(dot(tracedDerivatives(problem).gradient(unflowed.z), velocity).re).toBeGreaterThan(0.1);
  });

  test("with the weight of eq. (4.2), its integral is that over the real plane (Cauchy's theorem)", async () => {
    const pair = problemOf(2, ring, { period: PERIOD, contour, observables });
    const small = await compileKernel(pair, { start, flow }, 'wasm');
    const onContour = new CompiledRoute(small, settingsFor(small, STEPS));
    const { action } = tracedDerivatives(pair);
    // The trapezoid rule converges exponentially on a circle.
    const angles = Array.from({ length: 64 }, (_, k) => (PERIOD * k) / 64);
    const sum = (term: (x: number[]) => Complex) =>
      angles.flatMap((a) => angles.map((b) => term([a, b]))).reduce((total, next) => total.add(next));
    const flowed = sum((x) => {
      const { action: flowedAction } = onContour.forces({ x, tau: 0.1 });
      const weight = logWeight(onContour.logDetJacobian({ x, tau: 0.1 }).toJSON(), flowedAction.toJSON(), 0);
      return Complex.from(weight).sub(flowedAction.re).exp();
    });
    expect(deviation([flowed], [sum((x) => action(toComplex(x)).neg().exp())])).toBeLessThan(1e-6);
  });
});
