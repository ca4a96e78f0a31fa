import * as tf from '@tensorflow/tfjs';
import fc from 'fast-check';
import { complex, roll } from 'thimble-hmc';
import { expect, test } from 'vitest';
import { countingBasins, isMapOf, mixtureOf, neglectedIn } from '../../src/basins/catalogue';
import { Descent } from '../../src/basins/descent';
import { searchBasins } from '../../src/basins/search';
import { Terrain } from '../../src/basins/terrain';
import { weighLost } from '../../src/basins/torn';
import { deformationOf } from '../../src/contour/table';
import { Random } from '../../src/hmc/random';
import { compileKernel } from '../../src/kernel/compile';
import { CompiledAction } from '../../src/kernel/compiled-action';
import { scalarFactor } from '../../src/linear/factor';
import { bindModel } from '../../src/model/problem';
import { modelOf } from '../run/support';

/** A function that searches the action's contour at any τ, from the origin and with unit widths for a guess. */
async function searcher(size, action, { observable = (z) => z.mean(), period } = {}) {
  const problem = bindModel(modelOf(size, action, { observable }, { period }));
  const ground = {
    compiled: await compileKernel(problem, deformationOf('plain'), 'wasm'),
    action: await CompiledAction.compile(problem),
    mass: { matrix: scalarFactor(size), centre: new Float64Array(size) },
    periods: problem.periods,
  };
  return ({ tau = 0, flowSteps = 0, earlier, points = [], work = 0.02 } = {}) => {
    const terrain = new Terrain({ ...ground, tau, contour: { flowSteps } });
    return { terrain, ...searchBasins(terrain, { earlier, points, work, random: Random.fromLabels('search') }) };
  };
}

const byPlace = ({ catalogue }) => countingBasins(catalogue).sort((a, b) => a.centre[0] - b.centre[0]);

/** Normalised Gaussians, each as [centre, width, weight]. */
const peaks = (list) => (z) =>
  tf
    .logSumExp(
      tf.stack(
        list.map(([centre, width, weight]) =>
          z
            .sub(centre)
            .div(width)
            .square()
            .sum()
            .div(-2)
            .add(Math.log(weight / width ** z.size)),
        ),
      ),
    )
    .neg();

const lens =
  ({ source, strength, frequency }) =>
  (z) =>
    z
      .sub(source)
      .square()
      .div(2)
      .add(tf.div(strength, z.square().add(1)))
      .sum()
      .mul(complex(0, -frequency));

test('a descent finds the bottom of any stretched and turned bowl', () => {
  const real = (min, max) => fc.double({ min, max, noNaN: true });
  const property = fc.property(
    real(-3, 3),
    real(0, 3),
    real(-100, 100),
    real(-100, 100),
    (logStiffness, turn, ...start) => {
      const [descent, stiffness, cos, sin] = [new Descent(2), 10 ** logStiffness, Math.cos(turn), Math.sin(turn)];
      descent.begin(Float64Array.from(start), 0.1, 1e-4);
      let ending;
      while (!ending) {
        const [u, v] = [
          cos * descent.trial[0] + sin * descent.trial[1] - 1,
          cos * descent.trial[1] - sin * descent.trial[0],
        ];
        ending = descent.take(
          (stiffness * u * u + v * v) / 2,
          Float64Array.of(cos * stiffness * u - sin * v, sin * stiffness * u + cos * v),
        );
      }
      expect([ending, descent.value < 1e-3]).toEqual(['settled', true]);
    },
  );
  fc.assert(property, { seed: 1 });
});

test('finds peaks near and far, and weighs them by their volume and not by their height', async () => {
  const list = [
    [-700, 30, 0.3],
    [0, 0.01, 0.6],
    [40, 2, 0.1],
  ];
  const found = (await searcher(2, peaks(list)))();
  expect(found.catalogue).toMatchObject({ isComplete: true, reach: expect.toSatisfy((reach) => reach > 1e4) });
  expect(byPlace(found)).toHaveLength(3);
  byPlace(found).forEach(({ centre, precision, weight }, k) => {
    expect(Math.abs(centre[1] - list[k][0]) / list[k][1]).toBeLessThan(0.05);
    expect(precision.diagonal[0] * list[k][1] ** 2).toBeCloseTo(1, 1);
    expect(weight).toBeCloseTo(list[k][2], 2);
  });
});

test('a basin of no weight counts if an observable is large there', async () => {
  const action = peaks([
    [0, 1, 1],
    [20, 1, 1e-9],
  ]);
  const [plain, steep] = [
    (await searcher(1, action))(),
    (await searcher(1, action, { observable: (z) => z.exp().sum() }))(),
  ];
  expect([byPlace(plain).length, byPlace(steep).length]).toEqual([1, 2]);
  // It lies about 20 spreads out.
  expect(neglectedIn(plain.catalogue) / 2e-8).toSatisfy((ratio) => ratio > 0.4 && ratio < 2.5);
});

test('counts |det J|, by which two thimbles have the weights of their saddles', async () => {
  // S′ = −i (x² − 1)(x − 3), so |S″| is 8, 4 and 8 at the three saddles, and each weighs 1/√|S″|.
  const search = await searcher(1, (z) =>
    z.pow(4).div(4).sub(z.pow(3)).sub(z.square().div(2)).add(z.mul(3)).sum().mul(complex(0, -40)),
  );
  let found;
  for (const tau of [0.0005, 0.002, 0.005, 0.01, 0.02])
    found = search({ tau, flowSteps: 40, earlier: found?.catalogue });
  const [left, middle, right] = byPlace(found);
  expect([left, middle, right].map(({ centre }) => Math.round(centre[0]))).toEqual([-1, 1, 3]);
  expect(middle.weight / left.weight).toBeCloseTo(Math.SQRT2, 1);
  expect(found.catalogue.lostInfluence).toBe(0);
  // So long a flow leaves the outer two narrower than a double can tell.
  expect(search({ tau: 0.2, flowSteps: 400, earlier: found.catalogue }).catalogue.lostInfluence).toBeGreaterThan(0.5);
});

test('a basin that the flow narrows past the last digit counts as lost, at any stride', async () => {
  // This lens has images at 100, −1.79 and −0.102. The last narrows as exp(−940 τ), and the first hardly at all.
  const search = await searcher(1, lens({ source: 100, strength: 500, frequency: 1 }));
  let start = search({ tau: 0.0005, flowSteps: 150, points: [Float64Array.of(100)] }).catalogue;
  for (const tau of [0.002, 0.005, 0.01, 0.015, 0.02])
    start = search({ tau, flowSteps: 150, earlier: start }).catalogue;
  expect([start.basins.length, start.lostInfluence]).toEqual([3, 0]);
  fc.assert(
    fc.property(fc.integer({ min: 20, max: 90 }), (stride) => {
      let earlier = start;
      for (let tau = 0.02 + stride / 1e4; tau < 0.05; tau += stride / 1e4) {
        earlier = search({ tau, flowSteps: 150, earlier, work: 0.001 }).catalogue;
        // Beside 100 a double has steps of 1.4e-14.
        const isSampled = earlier.basins.some(
          ({ centre: [x], precision }) => Math.abs(x + 0.102) < 0.01 && precision.diagonal[0] ** -0.5 > 1e-12,
        );
        expect(isSampled || earlier.lostInfluence > 0.005).toBe(true);
      }
      expect(earlier.lostInfluence).toBeGreaterThan(0.005);
    }),
    { seed: 1, numRuns: 12 },
  );
});

test('a fold of the Euler steps, far above a basin, is not taken for it', async () => {
  const search = await searcher(1, lens({ source: 35, strength: 42.7, frequency: 0.4 }));
  const earlier = search({ tau: 0.0039, flowSteps: 1, points: [Float64Array.of(35)] }).catalogue;
  expect(earlier.basins).toHaveLength(2);
  expect(search({ tau: 0.3, flowSteps: 2, earlier }).catalogue.lostInfluence).toBeGreaterThan(0.01);
  expect(search({ tau: 0.007, flowSteps: 2, earlier }).catalogue.lostInfluence).toBe(0);
});

test('a thimble that fades only under long Euler steps counts as lost', async () => {
  const search = await searcher(1, lens({ source: -3.27, strength: 0.801, frequency: 1.85 }));
  const earlier = search({ tau: 0.11, flowSteps: 1, points: [Float64Array.of(-3)] }).catalogue;
  const [coarse, fine] = [2, 12].map((flowSteps) => search({ tau: 0.19, flowSteps, earlier }).catalogue);
  expect(coarse.lostInfluence).toBeGreaterThan(0.005);
  expect(fine.lostInfluence).toBe(0);
  expect(fine.basins[1].weight).toBeGreaterThan(0.002);
});

test('a lost basin counts for less than it seemed to only if a finer flow shows it to be slight', async () => {
  const countedAs = async (weight, deepening) => {
    const search = await searcher(
      1,
      peaks([
        [0, 1, 1],
        [12, 1, weight],
      ]),
    );
    const { terrain, catalogue } = search({ tau: 0.1, flowSteps: 1, points: [0, 12].map((x) => Float64Array.of(x)) });
    const [, basin] = catalogue.basins;
    return weighLost(terrain, catalogue, [{ ...basin, value: basin.value - deepening, influence: 0.3 }])[0].influence;
  };
  expect(await countedAs(1e-3, 20)).toBe(0.3);
  // A floor that has not risen is no sign of a slight basin: the flow may only have bent it.
  expect(await countedAs(1e-7, 0)).toBe(0.3);
  // Its weight, times its distance in widths.
  expect(Math.log10((await countedAs(1e-7, 20)) / 12e-7)).toBeCloseTo(0, 0);
});

test('a basin merges with another only if no wall stands between them', async () => {
  const before = await searcher(
    1,
    peaks([
      [0, 1, 1],
      [10, 2, 1],
    ]),
  );
  const earlier = before().catalogue;
  const lostBehind = async (height) => {
    const wall = (z) => z.sub(3.3).div(0.2).square().neg().exp().mul(height);
    const search = await searcher(1, (z) => z.square().div(20).add(wall(z)).sum());
    return search({ earlier, work: 0 }).catalogue.lostInfluence;
  };
  expect(await lostBehind(0)).toBe(0);
  expect(await lostBehind(50)).toBeGreaterThan(0.4);
});

test('the way to that other basin may bend', async () => {
  const wells = (z) => z.gather(0).square().sub(9).square().add(z.gather(1).square());
  const earlier = (await searcher(2, wells))().catalogue;
  expect(earlier.basins).toHaveLength(2);
  // A ring through both old centres, which slopes down to near (3, 0). Its hub is 80 high.
  const ring = (z) =>
    z
      .square()
      .sum()
      .sub(9)
      .square()
      .sub(z.mul([0.5, 0.2]).sum());
  const { catalogue } = (await searcher(2, ring))({ earlier, work: 0 });
  expect([catalogue.basins.length, catalogue.lostInfluence]).toEqual([1, 0]);
});

test('a ripple that falls far, as on the way back to a shorter flow, does not make a merger a loss', async () => {
  const list = [
    [0, 1, 1],
    [10, 2, 1],
    [-30, 1, 1e-8],
  ];
  const earlier = (await searcher(1, peaks(list)))().catalogue;
  expect(earlier.basins).toHaveLength(3);
  const after = await searcher(
    1,
    peaks([
      [0, 5, 5],
      [-30, 1, 1],
    ]),
  );
  expect(after({ earlier, work: 0 }).catalogue.lostInfluence).toBe(0);
});

test('finds the sectors of a rotor, and takes its zero mode for one basin', async () => {
  const [size, stiffness] = [24, 3];
  const found = (
    await searcher(size, (z) => roll(z, -1, 0).sub(z).cos().sum().mul(-stiffness), {
      period: 2 * Math.PI,
      observable: (z) => z.cos().mean(),
    })
  )();
  const winding = ({ centre }) =>
    Math.round(centre.reduce((sum, x, i) => sum + Math.sin(centre[(i + 1) % size] - x), 0) / (2 * Math.PI)) + 0;
  const basins = countingBasins(found.catalogue);
  expect(basins.map(winding).sort((a, b) => a - b)).toEqual([-2, -1, 0, 1, 2]);
  const cos = Math.cos((2 * Math.PI) / size);
  const exact = Math.exp(size * stiffness * (cos - 1)) / cos ** ((size - 1) / 2);
  expect(Math.abs(Math.log(basins[1].weight / basins[0].weight / exact))).toBeLessThan(0.4);
});

test('gives no mixture where basins are too many to list', async () => {
  const { catalogue } = (await searcher(10, (z) => z.square().sub(1).square().sum().mul(9)))();
  expect([catalogue.isComplete, mixtureOf(catalogue, undefined)]).toEqual([false, undefined]);
});

test('does not believe that the bottom of a funnel is as light as it looks', async () => {
  // Half of the weight is in the funnel, whose lowest point has 1e-14 of it by Laplace's method.
  const search = await searcher(6, (z) => {
    const [a, u, v] = tf.split(z, [1, 1, 4]);
    const funnel = a
      .add(3)
      .square()
      .mul(8)
      .add(u.square().div(8))
      .add(u.mul(4))
      .sum()
      .add(v.mul(u.neg().exp()).square().sum().div(2));
    return tf
      .logSumExp(tf.stack([funnel, a.sub(3).square().mul(8).sum().add(z.slice(1).square().sum().div(2))]).neg())
      .neg();
  });
  const [funnel] = byPlace(search({ points: [Float64Array.of(-3, -15, 0, 0, 0, 0)] }));
  expect([Math.round(funnel.centre[1]), funnel.weight < 1e-10]).toEqual([-16, true]);
});

test('a mixture is a map of its own basins, and not of others or of other weights', async () => {
  const catalogueOf = async (list) => (await searcher(1, peaks(list)))().catalogue;
  const own = await catalogueOf([
    [-9, 1, 0.5],
    [9, 1, 0.5],
  ]);
  const others = [
    [
      [-9, 1, 0.999],
      [9, 1, 0.001],
    ],
    [
      [-9, 1, 0.5],
      [20, 1, 0.5],
    ],
    [[9, 1, 1]],
  ];
  const mixture = mixtureOf(own, undefined);
  expect(isMapOf(mixture, own)).toBe(true);
  for (const list of others) expect(isMapOf(mixture, await catalogueOf(list))).toBe(false);
});

test('a thimble that the cut takes before it is a basin counts as lost, with about its own influence', async () => {
  const delay = (z) => z.sub(6.288).square().div(2).sub(z.square().div(-2).exp().mul(0.626));
  const search = await searcher(1, (z) => delay(z).sum().mul(complex(0, -0.654)));
  const [coarse, fine] = [2, 16].map((flowSteps) => search({ tau: 0.92, flowSteps }).catalogue);
  expect(coarse.basins[1].influence).toBeLessThan(fine.basins[1].influence / 10);
  expect(Math.abs(Math.log(coarse.lostInfluence / fine.basins[1].influence))).toBeLessThan(1);
  expect(fine.lostInfluence).toBeLessThan(1e-4);
});
