// log Z on the contours that only a whole warm-up finds.
import { readFileSync } from 'node:fs';
import { Complex, loadModel, sample } from 'thimble-hmc';
import { expect, test } from 'vitest';
import { expectLogZ } from '../run/support';

const ROWS = JSON.parse(readFileSync(new URL('../reference/integrals.json', import.meta.url), 'utf8'));

/** Each momentum of the free Bose gas in two dimensions, at m = 1, gives 2π over its eigenvalue. */
function freeGas(size, mu) {
  const momenta = Array.from({ length: size }, (_, k) => (2 * Math.PI * k) / size);
  const eigenvalue = (time, space) =>
    new Complex(5 - 2 * Math.cos(space) - 2 * Math.cos(time) * Math.cosh(mu), 2 * Math.sin(time) * Math.sinh(mu));
  const terms = momenta.flatMap((time) =>
    momenta.map((space) => Math.log((2 * Math.PI) / eigenvalue(time, space).abs())),
  );
  return [terms.reduce((sum, term) => sum + term), 0];
}

test.each([
  ['quartic', { xf: -1 }, {}, 0.01, ({ mixture }) => mixture.components.length > 1],
  ['quartic', { n: 64, xf: 0 }, {}, 0.03, ({ bridge }) => bridge.reference.kind === 'normal'],
  ['thirring', { n: 8, mu: 1 }, { contour: 'learn', tau: 0 }, 0.005, ({ contour }) => contour.family !== 'linear'],
])('%s at %j', async (name, params, choices, targetError, isAsMeant) => {
  const row = ROWS.find(
    (one) => one.model === name && Object.keys(params).every((key) => one.params[key] === params[key]),
  );
  const result = await sample(await loadModel(name), { params, ...choices, seed: 1, logZ: true, targetError });
  expect([result.warnings, isAsMeant(result.settings)]).toEqual([[], true]);
  expectLogZ(result, row.logZ, targetError);
});

test.each([
  ['elimination', 8, 0.01],
  ['its series', 26, 0.2],
])("the free Bose gas on a linear contour, with the contour's determinant by %s", async (_, size, targetError) => {
  const params = { size, dims: 2, mu: 0.7, coupling: 0 };
  const options = { params, contour: 'learn', tau: 0, seed: 1, logZ: true, controlVariates: false, targetError };
  const result = await sample(await loadModel('bose-gas'), options);
  expect([result.warnings, result.settings.contour.family]).toEqual([[], 'linear']);
  expectLogZ(result, freeGas(size, 0.7), targetError);
});
