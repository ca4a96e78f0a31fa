import * as tf from '@tensorflow/tfjs';
import { Complex, complex, loadModel, type Pair, probe, type ProbeOptions } from 'thimble-hmc';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors';
import { deviation } from '../../src/kernel/vectors';
import { ROUTE_NAMES } from '../../src/verify/route';
import { modelOf } from '../kernel/support';
import { needNative } from '../support/tools';
import rows from '../reference/forces.json';

function expectClose(found: (number | number[])[], reference: (number | number[])[], tolerance = 1e-11): void {
  const [a, b] = [found, reference].map((values) => values.map((value) => Complex.from(value as Pair | number)));
  expect(a).toHaveLength(b.length);
  expect(deviation(a, b)).toBeLessThan(tolerance);
}

describe.each([
  ['tape', 'wasm'],
  ['hand', 'wasm'],
  ['compiled', 'wasm'],
  ['compiled', 'native'],
] as const)('the %s route (%s)', (via, engine) => {
  test.for(rows)('meets the reference for $model at τ = $tau', async (row, context) => {
    if (engine === 'native') await needNative(context);
    const { params, x, tau, flowSteps } = row;
    const result = await probe(await loadModel(row.model), { params, x, tau, flowSteps, via, engine });
    expectClose(result.z, row.z);
    expectClose(result.force, row.force);
    for (const field of ['action', 'tauForce', 'logDetJacobian'] as const) expectClose([result[field]], [row[field]]);
    expect(result.jacobian).toBeUndefined();
  });
});

describe.each(ROUTE_NAMES)('the %s route', (via) => {
  test('flows from a start contour, whose Jacobian it includes', async () => {
    // With z₀ = (x₀ + i x₁, (1 + i) x₁ + i) and S = z²/2, each step scales Re z by 1 + ε and Im z by 1 − ε.
    const contour = (x: tf.Tensor): tf.Tensor => complex(x, x.gather([1, 1]).add([0, 1]));
    const model = modelOf(2, (z) => z.square().sum().div(2), { contour });
    const result = await probe(model, { x: [0.3, -0.4], tau: 0.3, flowSteps: 3, via, withJacobian: true });
    const [up, down] = [1.1 ** 3, 0.9 ** 3];
    expectClose(result.z, [
      [0.3 * up, -0.4 * down],
      [-0.4 * up, 0.6 * down],
    ]);
    expectClose(result.jacobian!.flat(), [
      [up, 0],
      [0, down],
      [0, 0],
      [up, down],
    ]);
    expectClose(result.force, [-0.3 * up ** 2, 0.4 * up ** 2 + 0.2 * down ** 2]);
    expectClose([result.tauForce], [-0.25 * 1.1 ** 5 - 0.52 * 0.9 ** 5]);
    expectClose([result.logDetJacobian], [[Math.log(up * Math.hypot(up, down)), Math.atan2(down, up)]]);
  });

  test('names an overflow, and a point at which the action is not finite', async () => {
    const quartic = modelOf(1, (z) => z.pow(4).sum());
    await expect(probe(quartic, { x: [5], tau: 10, via })).rejects.toThrow(/flow overflows before τ = 10/);
    const pole = modelOf(1, (z) => z.reciprocal().sum());
    await expect(probe(pole, { x: [0], tau: 0.1, via })).rejects.toThrow(/not finite at this x/);
  });
});

test('the naive τ-force and Im(J†J) are both wrong by O(ε)', async () => {
  const [model, { params, x, tau }] = [await loadModel('quartic'), rows[0]];
  const faults = async (flowSteps: number): Promise<number[]> => {
    const result = await probe(model, { params, x, tau, flowSteps, withJacobian: true });
    const product = result.jacobian!.map((row) => Complex.from(row[0]).conj().mul(Complex.from(row[1])));
    return [result.naiveTauForce - result.tauForce, product.reduce((sum, { im }) => sum + im, 0)];
  };
  const [coarse, fine] = [await faults(200), await faults(400)];
  coarse.forEach((fault, k) => expect(fault / fine[k]).toBeCloseTo(2, 1));
});

test.each(['tape', 'compiled'] as const)('the %s route takes Λ and a preconditioner', async (via) => {
  const model = modelOf(2, (z) => z.square().sum().div(2));
  const common = { x: [3, 4], tau: 1, flowSteps: 1, via };
  expectClose((await probe(model, { ...common, flow: 'tamed', lambda: 5 })).z, [4.5, 6]);
  const preconditioner = [
    [2, 1],
    [1, 3],
  ];
  expectClose((await probe(model, { ...common, flow: 'preconditioned', preconditioner })).z, [4, 5]);
});

test.each<[object, RegExp]>([
  [{ x: [1] }, /1 entries, but the model has 2/],
  [{ x: [1, NaN] }, /x\[1\] must be a finite number, not NaN/],
  [{ x: '1,2' }, /x must be a list, not the text/],
  [{ tau: -1 }, /tau must/],
  [{ tau: undefined }, /tau is missing/],
  [{ flowSteps: 2.5 }, /whole number/],
  [{ flowSteps: 1e9 }, /past the limit of 1000/],
  [{ via: 'tap' }, /did you mean tape/],
  [{ engine: 'gpu' }, /no engine "gpu"/],
  [{ flowstep: 3 }, /did you mean flowSteps/],
  [{ flow: 'tamed' }, /needs a positive lambda/],
  [{ lambda: 2 }, /tamed flow alone/],
  [{ flow: 'tamed', lambda: 2, via: 'hand' }, /only the plain flow/],
  [{ flow: 'preconditioned', preconditioner: [[1]] }, /2 rows of 2/],
  [
    {
      flow: 'preconditioned',
      preconditioner: [
        [1, 0],
        [0.5, 1],
      ],
    },
    /symmetric/,
  ],
  [
    {
      flow: 'preconditioned',
      preconditioner: [
        [1, 2],
        [2, 1],
      ],
    },
    /positive definite/,
  ],
])('refuses %j', async (options, message) => {
  const result = probe(
    modelOf(2, (z) => z.square().sum()),
    { x: [1, 2], tau: 0.1, ...options } as ProbeOptions,
  );
  await expect(result).rejects.toThrow(InputError);
  await expect(result).rejects.toThrow(message);
});
