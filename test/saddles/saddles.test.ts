import * as tf from '@tensorflow/tfjs';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/hmc/random';
import { Complex, complex, defineModel, loadModel, type Model, type Pair, type Params, saddles } from '../../src/index';
import { CompiledAction } from '../../src/kernel/compiled-action';
import { factorFromRows, scalarFactor } from '../../src/linear/factor';
import { bindModel } from '../../src/model/problem';
import { ascend, backpropagate } from '../../src/saddles/ascent';
import { connect } from '../../src/saddles/connection';
import { Landscape } from '../../src/saddles/landscape';
import { polish } from '../../src/saddles/newton';
import { type SaddleSearch, searchSaddles } from '../../src/saddles/search';
import { thimble } from '../cli/process';

function oscillatory(params: Params, phase: (z: tf.Tensor, params: Params) => tf.Tensor): Model {
  return defineModel({
    name: 'oscillatory',
    params,
    size: () => 1,
    action: (z, given) => phase(z, given).sum().mul(complex(0, -1)),
    observables: { position: (z) => z.sum() },
  });
}

const airy = oscillatory({ a: 1 }, (z, { a }) => z.pow(3).div(3).add(z.mul(a)));
const pearcey = oscillatory({ x: 1, y: 0 }, (z, { x, y }) => z.pow(4).add(z.square().mul(x)).add(z.mul(y)));
const QUICK = { seed: 1, chains: 16, threads: 1, engine: 'wasm' } as const;

/** From points of the real plane that are drawn evenly within `reach`, so that no sampler or tuning enters. */
function searchFrom(
  model: Model,
  params: Params,
  reach: number,
  count = 40,
  action = -Infinity,
): Promise<SaddleSearch> {
  const problem = bindModel(model, params);
  const random = Random.fromLabels('saddles');
  const samples = Array.from({ length: count }, () => {
    const x = Array.from({ length: problem.size }, () => reach * (2 * random.uniform() - 1));
    return { x, z: x.map((re): Pair => [re, 0]), action };
  });
  return searchSaddles(problem, samples);
}

function expectNear(actual: Pair, expected: Pair, tolerance = 1e-10): void {
  expect(Complex.from(actual).sub(Complex.from(expected)).abs()).toBeLessThan(tolerance);
}

function expectSound({ saddles, unassigned }: SaddleSearch, mostUnassigned = 0): void {
  for (const { residual } of saddles) expect(residual).toBeLessThan(1e-10);
  expect(unassigned).toBeLessThanOrEqual(mostUnassigned);
  expect(saddles.reduce((sum, { share }) => sum + share, unassigned)).toBeCloseTo(1, 12);
}

describe('from a run', () => {
  test('Airy at a = 1 has one saddle, on whose thimble Im S is constant', async () => {
    const found = await saddles(airy, QUICK);
    expectSound(found);
    expect(found.saddles).toHaveLength(1);
    const [{ z, action, origin, thimble = [], dualThimble = [] }] = found.saddles;
    expectNear(z[0], [0, 1]);
    expectNear(action, [2 / 3, 0]);
    expect(Math.abs(origin[0])).toBeLessThan(1e-3);
    // The thimble is the hyperbola y² = 1 + x²/3, and its dual the imaginary axis.
    expect(thimble.map((ray) => Math.sign(ray[ray.length - 1][0])).sort()).toEqual([-1, 1]);
    for (const [x, y] of thimble.flat()) expect(Math.abs(y - Math.sqrt(1 + x ** 2 / 3))).toBeLessThan(2e-3);
    expect(dualThimble).toHaveLength(2);
    for (const [x, y] of dualThimble.flat()) if (y > -0.5) expect(Math.abs(x)).toBeLessThan(1e-3);
  });

  test('Airy at a = −3 has two, with equal shares', async () => {
    const found = await saddles(airy, { ...QUICK, params: { a: -3 }, tau: [0.03, 0.2] });
    expectSound(found);
    const [left, right, ...others] = found.saddles.sort((a, b) => a.z[0][0] - b.z[0][0]);
    expect(others).toEqual([]);
    expectNear(left.z[0], [-Math.sqrt(3), 0]);
    expectNear(right.z[0], [Math.sqrt(3), 0]);
    expectNear(right.action, [0, 2 * Math.sqrt(3)]);
    expect(found.samples).toBeGreaterThanOrEqual(200);
    expect(Math.abs(left.share - 0.5)).toBeLessThan(4 * Math.sqrt(0.25 / found.samples));
  });

  test('the command prints JSON, with angles merged modulo the period', async () => {
    const flags = '--set mu=0.7 --tau 0 --seed 1 --chains 8 --threads 1 --engine wasm --samples 30 --json';
    const { code, stdout } = await thimble(['saddles', 'one-link', ...flags.split(' ')]);
    expect(code).toBe(0);
    const found = JSON.parse(stdout) as SaddleSearch;
    expect(found).toMatchObject({ samples: 30, saddles: [{ share: 1 }] });
    expectNear(found.saddles[0].z[0], [0, 0.7]);
    expectNear(found.saddles[0].action, [-1, 0]);
  });

  test.each([
    [{ samples: 0 }, 'samples must be a whole number from 1 up'],
    [{ sample: 10 }, 'there is no option "sample"'],
    [{ out: 'folder' }, 'there is no option out'],
  ])('refuses %j', async (options, message) => {
    await expect(saddles(airy, options)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining(message),
    });
  });
});

describe('which saddles count', () => {
  // The Stokes line of Pearcey's integral is 27 y² = 2 (5 + √27) x³: at x = 1 it lies at y = 0.869.
  test.each([
    [-4, 1, 3],
    [1, 0.8, 1],
    [0, 3, 2],
  ])('Pearcey at x = %d, y = %d has %d', async (x, y, count) => {
    const found = await searchFrom(pearcey, { x, y }, 2, 100);
    expectSound(found, 0.1);
    expect(found.saddles).toHaveLength(count);
    for (const { z } of found.saddles) {
      const root = Complex.from(z[0]);
      expect(
        root
          .pow(3)
          .mul(4)
          .add(root.mul(2 * x))
          .add(y)
          .abs(),
      ).toBeLessThan(1e-10);
    }
  });

  test.each([
    [0.8, false],
    [0.95, true],
  ])('at y = %d, whether a flow line reaches the complex saddle that Newton finds: %s', async (y, counts) => {
    const problem = bindModel(pearcey, { y });
    const landscape = new Landscape(problem, await CompiledAction.compile(problem), scalarFactor(1));
    const saddle = polish(landscape, landscape.at(Float64Array.of(0.15, 0.75)))!;
    // It lies higher than the real axis, so its height alone does not rule it out.
    expect(saddle.height).toBeGreaterThan(0.1);
    const connections = [0, 0.05, 0.1, 0.2, 0.4].map((x) => {
      const origin = Float64Array.of(x);
      return connect(
        landscape,
        { origin, ascent: ascend(landscape, landscape.start(origin), 1, saddle.height) },
        saddle,
      );
    });
    expect(connections.some((found) => found && Math.abs(found.end.z[1] - saddle.z[1]) < 1e-3)).toBe(counts);
  });

  test('a maximum on the contour is not reached', async () => {
    const well = defineModel({ ...airy, action: (z) => z.square().sub(1).square().sum() });
    const found = await searchFrom(well, {}, 1.5);
    expectSound(found);
    // A long flow carries every point between the wells up to the maximum, where Re S = 1.
    for (const { saddles } of [found, await searchFrom(well, {}, 1.5, 20, 0.999)]) {
      expect(saddles.map(({ z }) => Math.round(z[0][0])).sort()).toEqual([-1, 1]);
    }
  });

  test('a cubic saddle is one saddle, with three rays', async () => {
    const found = await searchFrom(airy, { a: 0 }, 1, 10);
    expectSound(found);
    expect(found.saddles).toMatchObject([{ degenerate: true, thimble: { length: 3 } }]);
    expectNear(found.saddles[0].z[0], [0, 0], 1e-6);
  });

  test('the orbit of a symmetry is one saddle', async () => {
    const action = (z: tf.Tensor): tf.Tensor => z.square().sum().sub(complex(2, 1)).square();
    const found = await searchFrom(defineModel({ ...airy, size: () => 2, action }), {}, 1.5, 20);
    expectSound(found);
    // The centre lies on the contour, and counts too: it is the end point of the radial integral.
    const [orbit, centre, ...others] = found.saddles.sort((a, b) => a.action[0] - b.action[0]);
    expect([orbit.degenerate, centre.degenerate, others]).toEqual([true, false, []]);
    expectNear(centre.action, [3, 4]);
    const [first, second] = orbit.z.map((entry) => Complex.from(entry).pow(2));
    expectNear(first.add(second).toJSON(), [2, 1]);
  });

  test('a start contour is where the flow line begins', async () => {
    const shifted = defineModel({ ...airy, contour: (x) => x.add(complex(0.25, 0.5)) });
    const found = await searchFrom(shifted, {}, 1, 10);
    expect(found.saddles).toHaveLength(1);
    expect(found.saddles[0].origin[0]).toBeCloseTo(-0.25, 3);
  });
});

describe('many variables', () => {
  /** Steps the discrete equation of motion of `quartic` from a starting point, and gives the whole path with its end. */
  function trajectory(start: Complex, n: number): Complex[] {
    const dt = 2 / n;
    const kick = (x: Complex): Complex => x.pow(3).mul(dt / 6);
    let momentum = start.sub(1).mul(new Complex(0, 0.5)).sub(kick(start).div(2));
    const path = [start];
    for (let k = 0; k < n; k++) {
      path.push(path[k].add(momentum.mul(dt)));
      momentum = momentum.sub(kick(path[k + 1]));
    }
    return path;
  }

  /** The classical path to xf = 0, by the secant method from the free particle's. */
  function classicalPath(n: number): Complex[] {
    let [before, start] = [new Complex(0.5, 0.5), new Complex(0.55, 0.5)];
    const miss = (from: Complex): Complex => trajectory(from, n)[n];
    while (miss(start).abs() > 1e-14) {
      [before, start] = [
        start,
        start.sub(
          miss(start)
            .mul(start.sub(before))
            .div(miss(start).sub(miss(before))),
        ),
      ];
    }
    return trajectory(start, n);
  }

  test.each([9, 64])('quartic at n = %d has the classical path', async (n) => {
    const found = await searchFrom(await loadModel('quartic'), { n }, 0.3, 12);
    expectSound(found);
    expect(found.saddles).toHaveLength(1);
    const path = classicalPath(n);
    found.saddles[0].z.forEach((entry, k) => expectNear(entry, path[k].toJSON()));
  });

  test('a long flow parts a second classical path of quartic from the first', async () => {
    const found = await saddles(await loadModel('quartic'), {
      ...QUICK,
      flow: 'preconditioned',
      tau: [1, 4],
      samples: 60,
    });
    expectSound(found, 0.1);
    const [first, second] = found.saddles.sort((a, b) => a.action[0] - b.action[0]);
    expectNear(first.z[0], classicalPath(9)[0].toJSON());
    expect(trajectory(Complex.from(second.z[0]), 9)[9].abs()).toBeLessThan(1e-10);
    expect(Math.min(first.share, second.share)).toBeGreaterThan(0.15);
  });

  test('thirring has a constant imaginary field, and a mirror pair beyond the zeros of the determinant', async () => {
    const found = await searchFrom(await loadModel('thirring'), { n: 4 }, 1.6, 60);
    expectSound(found, 0.1);
    const [main, ...others] = found.saddles;
    expect(main.share).toBeGreaterThan(0.5);
    // With det ∝ cosh(n u) + cosh(n asinh m) and u = mu + i A, the saddle has sin(A)/2g² = i sinh(n u)/(…).
    const field = main.z[0][1];
    const ratio = Math.sinh(4 * (1 - field)) / (Math.cosh(4 * (1 - field)) + Math.cosh(4 * Math.asinh(1)));
    expect(3 * Math.sinh(field)).toBeCloseTo(ratio, 10);
    for (const entry of main.z) expectNear(entry, [0, field]);
    const [first, second] = others;
    expectNear(first.z[0], [-second.z[0][0], second.z[0][1]]);
    expect(first.action[0]).toBeGreaterThan(main.action[0]);
  });

  test('the descent has the gradient of the flow, with a metric and a curved start contour', async () => {
    const quartic = await loadModel('quartic');
    const problem = bindModel({ ...quartic, contour: (x) => x.add(x.square().mul(complex(0, 0.2))) }, { n: 2 });
    const rows = [
      { columns: [], values: [] },
      { columns: [0], values: [-0.4] },
    ];
    const landscape = new Landscape(
      problem,
      await CompiledAction.compile(problem),
      factorFromRows([1, 0], rows, [2, 3]),
    );
    const origin = Float64Array.of(0.7, -0.4);
    const flow = (from: Float64Array) => ascend(landscape, landscape.start(from), 0.1, Infinity);
    landscape.startReverse(origin, backpropagate(landscape, flow(origin))).forEach((slope, i) => {
      const [ahead, behind] = [1e-5, -1e-5].map((step) => flow(origin.with(i, origin[i] + step)).end.height);
      expect(slope).toBeCloseTo((ahead - behind) / 2e-5, 7);
    });
  });
});
