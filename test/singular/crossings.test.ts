import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs';
import { complex, inverse, loadModel, logDet, logDetOnePlusProduct, type Model, response } from 'thimble-hmc';
import { describe, expect, test } from 'vitest';
import { bindModel } from '../../src/model/problem';
import { type Crossing, hasSingularOps } from '../../src/singular/crossings';
import { problemOf } from '../kernel/support';
import { FLOW_STEPS, I, type Search, searchOf, timeToRise, wave } from './support';

type Program = (z: tf.Tensor1D) => tf.Tensor;

const OBSERVABLE = { observable: 'o' };

function observing(size: number, action: Program, o: Program, more: Partial<Model> = {}): Promise<Search> {
  return searchOf(problemOf(size, action, { observables: { cosine: (z) => z.cos(), o: (z) => o(z).sum() }, ...more }));
}

/** The first crossing is met at `tau` within a tenth, and a flow that is a little shorter meets none. */
function expectFirst(search: Search, longer: number, tau: number, expected: Partial<Crossing>): void {
  const [first] = search(longer);
  expect(first).toMatchObject(expected);
  expect(Math.abs(first.tau / tau - 1)).toBeLessThan(0.1);
  expect(search(0.9 * tau)).toEqual([]);
}

describe('in one variable', () => {
  const quarter = (z: tf.Tensor): tf.Tensor => z.square().add(0.25);
  const matrix = (z: tf.Tensor): tf.Tensor =>
    tf
      .eye(2)
      .mul(z)
      .add([
        [0, 0.5],
        [-0.5, 0],
      ]);

  // Each is singular at i/2, and nowhere closer to the real axis.
  test.each<[string, Crossing['kind'], Program]>([
    ['reciprocal', 'pole', (z) => quarter(z).reciprocal()],
    ['pow', 'pole', (z) => quarter(z).pow(-3)],
    ['div', 'pole', (z) => tf.div(0.1, quarter(z)).exp()],
    ['tanh', 'pole', (z) => z.mul(Math.PI).tanh()],
    ['sigmoid', 'pole', (z) => z.mul(2 * Math.PI).sigmoid()],
    ['inverse', 'pole', (z) => inverse(matrix(z))],
    ['logDet', 'branch', (z) => logDet(matrix(z))],
    ['sqrt', 'branch', (z) => quarter(z).sqrt()],
    ['pow', 'branch', (z) => quarter(z).pow(2.3)],
    ['atan', 'branch', (z) => z.mul(2).atan()],
    ['asinh', 'branch', (z) => z.mul(2).asinh()],
    ['softplus', 'branch', (z) => z.mul(2 * Math.PI).softplus()],
  ])('%s has a %s', async (op, kind, observable) => {
    const search = await observing(1, wave(4), observable);
    expectFirst(search, 2, timeToRise(1 / 8, FLOW_STEPS), { op, kind, owner: OBSERVABLE });
  });

  test('a pole under the far tail of a Fresnel contour is found, with its line', async () => {
    const resonance: Program = (z) => z.sub(complex(30, 0.05)).reciprocal();
    const search = await observing(1, (z) => z.square().sum().mul(I).neg(), resonance);
    // The contour is a ray at the angle 2τ.
    expectFirst(search, 0.5, 0.05 / 30 / 2, { kind: 'pole' });
    const line = readFileSync(__filename, 'utf8')
      .split('\n')
      .findIndex((text) => text.includes('const resonance'));
    expect(search(0.5)[0].place).toContain(`crossings.test.ts:${line + 1}`);
  });

  test('a pole with a negligible residue is left out', async () => {
    const poleAt = (re: number): Promise<Search> => observing(1, wave(1), (z) => z.sub(complex(re, 0.2)).reciprocal());
    // The weights there are exp(−8) and exp(−32).
    expect((await poleAt(4))(1)).toHaveLength(1);
    expect((await poleAt(8))(1)).toEqual([]);
  });

  test('a cut is crossed although its branch point is not', async () => {
    // The cut runs from 50 + i/2 to the left.
    const search = await observing(1, wave(4), (z) => complex(50, 0.5).neg().add(z).sqrt());
    expectFirst(search, 2, timeToRise(1 / 8, FLOW_STEPS), { kind: 'branch', op: 'sqrt' });
  });

  test('cuts that cancel are no crossing', async () => {
    const root = (z: tf.Tensor, re: number): tf.Tensor => z.sub(complex(re, 0.5)).sqrt();
    expect((await observing(1, wave(4), (z) => root(z, 50).mul(root(z, 60))))(2)).toEqual([]);
  });

  test('a removable singularity is no crossing', async () => {
    const shifted = (z: tf.Tensor): tf.Tensor => z.sub(complex(0.3, 0.5));
    expect((await observing(1, wave(4), (z) => shifted(z).mul(20).sin().div(shifted(z))))(2)).toEqual([]);
  });

  test('a zero of the weight cancels a pole of its own order, and none higher', async () => {
    const action: Program = (z) => wave(4)(z).sub(quarter(z).log().sum());
    const observables = {
      simple: (z: tf.Tensor) => quarter(z).reciprocal(),
      double: (z: tf.Tensor) => quarter(z).pow(-2),
    };
    const search = await searchOf(problemOf(1, action, { observables }));
    expect(search(1, { flowSteps: 1 })).toMatchObject([{ kind: 'pole', op: 'pow', owner: { observable: 'double' } }]);
  });

  test.each([
    [1, 'pole'],
    [-0.5, 'branch'],
  ])('a step that jumps over the singularity of %d log f is blamed on the action', async (power, kind) => {
    const search = await searchOf(problemOf(1, (z) => wave(4)(z).add(quarter(z).log().sum().mul(power))));
    // At x = 0 the logarithm exerts no force.
    const [crossing, ...others] = search(0.8, { flowSteps: 1 });
    expect({ ...crossing, others }).toMatchObject({ kind, op: 'log', owner: 'action', others: [] });
    expect(crossing.tau).toBeCloseTo(1 / 8, 1);
  });

  test('a plasma lens is clear under a resolved flow, and not under one long step', async () => {
    const phase = (z: tf.Tensor): tf.Tensor =>
      z
        .square()
        .div(2)
        .add(tf.div(10, z.sub(4).square().add(1)));
    const search = await searchOf(problemOf(1, (z) => phase(z).sum().mul(I).mul(-10)));
    expect(search(0.1, { flowSteps: 40 })).toEqual([]);
    expect(search(0.1, { flowSteps: 1 })).toMatchObject([{ kind: 'pole', op: 'div', owner: 'action' }]);
  });

  test('a step that fails beside the pole of a lens counts, unless the weight has died there', async () => {
    const lens = (frequency: number): Promise<Search> => {
      const delay: Program = (z) =>
        z
          .add(3.926)
          .square()
          .div(2)
          .sub(tf.div(0.6416, z.square().add(1)));
      return searchOf(problemOf(1, (z) => delay(z).sum().mul(I).mul(-frequency)));
    };
    // The thimble beside the pole at i holds e^(−2.6 frequency) of the weight. A flow's unit of time is 1/frequency.
    const [slow, fast] = await Promise.all([lens(4), lens(16)]);
    expect(slow(0.21, { flowSteps: 4 })).toMatchObject([{ kind: 'pole', op: 'div', owner: 'action' }]);
    expect(slow(0.21, { flowSteps: 64 })).toEqual([]);
    expect(fast(0.21 / 4, { flowSteps: 4 })).toEqual([]);
  });

  test('an angle meets the pole of a Poisson kernel', async () => {
    const action: Program = (z) => z.sub(I).cos().sum().neg();
    const search = await observing(1, action, (z) => tf.div(1, z.cos().sub(Math.cosh(0.3))), { period: 2 * Math.PI });
    // Along x = 0, dy/dτ = sinh(1 − y).
    expectFirst(search, 1, Math.log(Math.tanh(0.5) / Math.tanh(0.35)), { kind: 'pole', op: 'div' });
  });

  test('a start contour that is past a pole gives the time 0', async () => {
    const lifted = (height: number): Promise<Search> =>
      observing(1, wave(1), (z) => quarter(z).reciprocal(), { contour: (x) => complex(x, height) });
    expect((await lifted(1))(0, { flowSteps: 0 })).toMatchObject([{ kind: 'pole', tau: 0 }]);
    expectFirst(await lifted(0.25), 2, timeToRise(1 / 3, FLOW_STEPS), { kind: 'pole' });
  });

  test('a kink counts only if the contour leaves the real axis', async () => {
    const kinked = (k: number): Promise<Search> =>
      searchOf(problemOf(1, (z) => wave(k)(z).add(z.square().sqrt().sum())));
    expect((await kinked(0))(0.3)).toEqual([]);
    expect((await kinked(1))(0.3)).toMatchObject([{ kind: 'branch', op: 'sqrt', tau: 0 }]);
  });

  test('a response is traced to the line of the action', async () => {
    const action: Model['action'] = (z, { mass }) => wave(4)(z).sub(z.square().add(mass).log().sum());
    const square: Model['action'] = (z, params) => response('mass')(z, params).square();
    const search = await searchOf(problemOf(1, action as Program, { params: { mass: 0.25 }, observables: { square } }));
    expect(search(1, { flowSteps: 1 })).toMatchObject([{ op: 'log', owner: { observable: 'square' } }]);
  });
});

describe('in several variables', () => {
  test.each([2, 4, 40])('the pole of a sum of %d', async (size) => {
    const search = await observing(size, wave(2), (z) => z.mean().sub(complex(0, 0.5)).reciprocal());
    expectFirst(search, 1.5, timeToRise(1 / 4, FLOW_STEPS), { kind: 'pole', op: 'reciprocal' });
  });

  test('a propagator 1/(z·z + m²) is singular where |Im z| reaches m', async () => {
    const search = await observing(3, wave([1, 2, 2]), (z) => z.square().sum().add(1).reciprocal());
    // It is first met at a single point, which a line misses.
    const earliest = timeToRise(1 / 3, FLOW_STEPS);
    const [{ tau }] = search(1.5);
    expect(tau).toBeGreaterThan(0.9 * earliest);
    expect(tau).toBeLessThan(1.3 * earliest);
    expect(search(0.95 * earliest)).toEqual([]);
  });

  test('one site among many has a pole within reach', async () => {
    const masses = Array.from({ length: 30 }, (_, site) => (site === 17 ? 0.25 : 25));
    const search = await observing(30, wave(2), (z) => z.square().add(masses).reciprocal());
    expectFirst(search, 1.5, timeToRise(1 / 4, FLOW_STEPS), { kind: 'pole' });
  });

  test('a softmax of three terms has poles', async () => {
    const search = await observing(2, wave([3, -3]), (z) => tf.softmax(z.pad([[0, 1]])).slice(0, 1));
    // 1 + exp(a + iy) + exp(b − iy) has no zero while y < π/2.
    expect(search(0.95 * timeToRise(Math.PI / 6, FLOW_STEPS))).toEqual([]);
    expect(search(2)).toMatchObject([{ kind: 'pole', op: 'softmax' }]);
  });

  test('the zeros of a mixture are harmless', async () => {
    const action: Program = (z) => tf.logSumExp(tf.stack([1, -1].map((centre) => wave(3)(z.sub(centre)).neg()))).neg();
    expect((await searchOf(problemOf(2, action), 'tamed'))(1.5, { lambda: 8 })).toEqual([]);
  });

  test.each<[string, (square: tf.Tensor) => tf.Tensor]>([
    ['sqrt', (square) => square.sqrt()],
    ['log', (square) => square.log().div(2)],
  ])('the flow tears the contour at the centre of a lens with %s', async (op, potential) => {
    const phase: Program = (z) =>
      z
        .sub([0.5, 0])
        .square()
        .sum()
        .div(2)
        .sub(potential(z.square().mul([1, 9]).sum()));
    const search = await searchOf(problemOf(2, (z) => phase(z).mul(I).mul(-5)));
    expect(search(0.01)).toMatchObject([{ kind: 'branch', op, owner: 'action', tau: 0 }]);
    expect(search(0, { flowSteps: 0 })).toEqual([]);
  });

  test.each(['thirring', 'stephanov'])('the zeros of the determinant of %s cancel its poles', async (name) => {
    const search = await searchOf(bindModel(await loadModel(name)), 'tamed');
    expect(search(0.3, { lambda: 5 })).toEqual([]);
    expect(search(1, { lambda: 5, flowSteps: 2 })).toEqual([]);
  });
});

test('the same seed gives the same crossings', async () => {
  const search = await observing(3, wave(2), (z) => z.square().sum().add(1).sqrt());
  expect(search(1.5)).toHaveLength(1);
  expect(search(1.5)).toEqual(search(1.5));
});

test('polynomials, exponentials and trigonometric functions have no singular ops', async () => {
  for (const name of ['quartic', 'one-link', 'bose-gas'])
    expect(hasSingularOps(bindModel(await loadModel(name)))).toBe(false);
  expect(hasSingularOps(problemOf(1, wave(1), { observables: { o: (z) => tf.div(1, z.exp()) } }))).toBe(false);
  expect(hasSingularOps(problemOf(1, wave(1), { observables: { o: (z) => z.tanh() } }))).toBe(true);
});

test('a determinant that has lost its digits is named, and one of the same factors that keeps them is not', async () => {
  const factors = (z: tf.Tensor): tf.Tensor =>
    z
      .mul(I)
      .exp()
      .reshape([-1, 1, 1])
      .mul([
        [2.1, 1.9],
        [1.9, 2.1],
      ]);
  const multipliedOut: Program = (z) =>
    logDet(
      tf
        .unstack(factors(z))
        .reduce((a, b) => tf.matMul(a, b))
        .add(tf.eye(2)),
    );
  const [lost, kept] = await Promise.all(
    [multipliedOut, (z: tf.Tensor) => logDetOnePlusProduct(factors(z))].map((term) =>
      searchOf(problemOf(24, (z) => z.square().sum().sub(term(z)))),
    ),
  );
  expect(lost(0)).toEqual([
    { kind: 'rounding', owner: 'action', op: 'logDet', place: expect.stringMatching(/crossings.test.ts:\d+$/), tau: 0 },
  ]);
  expect(kept(0)).toEqual([]);
});
