// Whole runs of models with fields, against closed forms.
import * as tf from '@tensorflow/tfjs';
import { type Choices, complex, Complex, defineModel, loadModel, type Result } from 'thimble-hmc';
import { expect, test } from 'vitest';
import { expectEstimate, expectLogZ, expectRight, sample } from '../run/support';

const log = (z: Complex): Complex => new Complex(Math.log(z.abs()), Math.atan2(z.im, z.re));

/** Of four-domains.ts at beta = 1.5: the product of its integrals over phi, r, each angle and p. */
function logIntegral(sigma: Complex): Complex {
  const circle = Array.from({ length: 64 }, (_, k) => (Math.exp(1.5 * Math.cos((Math.PI * k) / 32)) * Math.PI) / 32);
  const interval = sigma.exp().sub(sigma.mul(-2).exp()).div(sigma);
  const real = Math.log(8 * Math.PI ** 2) + 2 * Math.log(circle.reduce((sum, term) => sum + term));
  return log(interval).sub(log(sigma).mul(3)).add(real);
}

async function expectClosedForms(sigma: Complex, choices: Choices = {}): Promise<Result> {
  const model = await loadModel('validate/cases/four-domains.ts');
  const result = await sample(model, { params: { sigma }, ...choices, seed: 1, logZ: true, targetError: 0.02 });
  const { variance, ...exact } = result.exact;
  expect(Object.keys(exact)).toEqual(Object.keys(model.observables));
  expectRight(result, exact, 0.02);
  expectEstimate(result.derived.variance, variance, 0.02);
  expectLogZ(result, logIntegral(sigma).toJSON(), 0.02);
  const slope = logIntegral(sigma.add(1e-5))
    .sub(logIntegral(sigma.sub(1e-5)))
    .div(2e-5);
  expectEstimate(result.observables.slope, slope.toJSON(), 0.02);
  return result;
}

test('all four domains and a complex parameter', async () => {
  await expectClosedForms(new Complex(1, 0.5));
});

test('the same on a flow', async () => {
  await expectClosedForms(new Complex(1.5, -1), { tau: 0.03, flow: 'plain' });
});

test('the same on a learnt contour', async () => {
  const { averagePhase } = await expectClosedForms(new Complex(1.5, -1), {
    contour: 'learn',
    tau: 0,
  });
  // On the real plane r alone has the phase (Re sigma / |sigma|)³ = 0.58.
  expect(averagePhase).toBeGreaterThan(0.8);
});

test('an oscillating integral with a root, on the half line', async () => {
  const model = defineModel({
    name: 'proper-time',
    params: {},
    fields: { time: { domain: 'positive' } },
    action: ({ time }) =>
      time
        .log()
        .div(2)
        .sub(time.add(time.reciprocal()).mul(complex(0, 2))),
    observables: { time: ({ time }) => time },
  });
  // K_{3/2}(−4i) / K_{1/2}(−4i).
  expectRight(await sample(model, { seed: 1, targetError: 0.003 }), { time: [1, 0.25] }, 0.003);
});

test('a weight with a fortieth of its integral nearer to an end than doubles can tell', async () => {
  const model = defineModel({
    name: 'beta',
    params: {},
    fields: { p: { domain: [0, 1] } },
    action: ({ p }) => tf.sub(1, p).log().mul(0.9),
    observables: { p: ({ p }) => p },
  });
  const result = await sample(model, { seed: 1, logZ: true, controlVariates: false, targetError: 0.001 });
  expectRight(result, { p: [1 / 1.1, 0] }, 0.001);
  expectLogZ(result, [Math.log(10), 0], 0.001);
});

test("a model's own contour that turns a half line", async () => {
  const model = defineModel({
    name: 'turned',
    params: { sigma: [1, 8] },
    fields: { r: { shape: [2], domain: 'positive' } },
    action: ({ r }, { sigma }) => r.mul(sigma).sub(r.log().div(2)).sum(),
    contour: ({ r }, { sigma }) => ({ r: r.div(sigma) }),
    observables: { r: ({ r }) => r.mean() },
  });
  const result = await sample(model, { seed: 1, tau: 0, logZ: true, controlVariates: false, targetError: 0.002 });
  const sigma = new Complex(1, 8);
  expect(result.averagePhase).toBeCloseTo(1, 9);
  expectRight(result, { r: new Complex(1.5).div(sigma).toJSON() }, 0.002);
  expectLogZ(
    result,
    log(sigma)
      .mul(-3)
      .add(Math.log(Math.PI / 4))
      .toJSON(),
    0.002,
  );
});
