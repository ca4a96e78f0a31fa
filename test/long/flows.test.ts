import { complex, loadModel, roll } from 'thimble-hmc';
import { expect, it } from 'vitest';
import { expectRight, modelOf, sample } from '../run/support';

const [FIELD, TRIPLE, QUARTIC] = [1, 0.35, 0.05];

/** ⟨x²⟩ on a long ring, from the leading eigenvectors of the transfer matrix on pairs of sites. It is real. */
function squareByTransfer() {
  const grid = Array.from({ length: 49 }, (_, k) => (k - 24) / 4);
  const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
  const total = (terms) => terms.reduce(([a, b], [c, d]) => [a + c, b + d]);
  const phase = (angle, size = 1) => [size * Math.cos(angle), -size * Math.sin(angle)];
  const site = grid.map((x) => phase(FIELD * x, Math.exp(-(x ** 2) / 2 - QUARTIC * x ** 4)));
  // The weight of all sites to one side of a pair. The ring looks the same from either side.
  let side = grid.map(() => grid.map(() => [1, 0]));
  for (let round = 0; round < 30; round++) {
    side = grid.map((x, a) =>
      grid.map((y) => total(grid.map((z, c) => times(times(site[c], side[c][a]), phase(TRIPLE * x * y * z))))),
    );
  }
  const moment = (power) =>
    total(
      grid.flatMap((x, a) =>
        grid.map((_, b) => [site[a], site[b], side[a][b], side[b][a], [x ** power, 0]].reduce(times)),
      ),
    )[0];
  return moment(2) / moment(0);
}

it('with no options, a flow goes on top of a learnt contour that leaves much of the phase', async () => {
  const action = (z) => {
    const phase = z.mul(roll(z, 1)).mul(roll(z, 2)).mul(TRIPLE).add(z.mul(FIELD));
    return complex(z.square().div(2).add(z.pow(4).mul(QUARTIC)), phase).sum();
  };
  const result = await sample(modelOf(96, action, { square: (z) => z.square().mean() }), {
    targetError: 0.002,
    seed: 1,
  });
  expectRight(result, { square: [squareByTransfer(), 0] }, 0.002);
  expect(result.settings.contour).toBeDefined();
  expect(result.settings.tau[0]).toBeGreaterThan(0);
});

it('a chain too long for a dense mass gives its longest wave rightly', async () => {
  // A packet exp(−(x − 1)²/4) in the potential x²/2 comes to 0 after the time 2. The classical action is x² cot(2)/2.
  const model = { ...(await loadModel('quartic')), exact: undefined, observables: { start: (z) => z.gather(0) } };
  const result = await sample(model, { params: { n: 640, c2: 0.5, c4: 0 }, targetError: 0.03, seed: 1 });
  const slope = 2 / Math.tan(2);
  expectRight(result, { start: [1 / (1 + slope ** 2), slope / (1 + slope ** 2)] }, 0.03);
  expect(result.settings.mass.matrix.rows.flat().length).toBeLessThan(3 * 640);
});
