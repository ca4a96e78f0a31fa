// Jumps and hops must leave the density as it is, however poor the mixture.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Batch } from '../../src/hmc/batch';
import { Atlas } from '../../src/hmc/atlas';
import { Jumps } from '../../src/hmc/jumps';
import { narrowestWidth } from '../../src/hmc/mixture';
import { Random } from '../../src/hmc/random';
import { hopping, hybridMonteCarlo, metropolis } from '../../src/hmc/transitions';
import { factorFromRows, scalarFactor, toWhite } from '../../src/linear/factor';
import { Frame } from '../../src/linear/frame';

const CHAINS = 64;
const DYNAMICS = {
  tau: [0, 0],
  logMass: [0],
  tauPotential: [0],
  tauMass: 1,
  integrator: 'splitting',
  stepSize: 0.15,
  leapfrogSteps: 3,
  jitter: 0.5,
};
const UNIT = { matrix: scalarFactor(2), centre: new Float64Array(2) };

const factor = (first, second, shear = 0) =>
  factorFromRows(
    [0, 1],
    [
      { columns: [], values: [] },
      { columns: [0], values: [shear] },
    ],
    [first, second],
  );

const component = (centre, precision, share, logBoost) => ({
  centre: Float64Array.from(centre),
  precision,
  share,
  logBoost,
  weight: share,
  influence: share,
  basin: 0,
});

/** Of two variables, with its gradient by differences. Any force leaves HMC exact. */
function batchOn(energy) {
  const [position, gradient] = [0, 1].map(() => new Float64Array(2 * CHAINS));
  const [tau, tauGradient, value] = [0, 1, 2].map(() => new Float64Array(CHAINS));
  const evaluate = () => {
    for (let chain = 0; chain < CHAINS; chain++) {
      const [x, y] = [position[chain], position[CHAINS + chain]];
      value[chain] = energy(x, y);
      gradient[chain] = (energy(x + 1e-6, y) - value[chain]) / 1e-6;
      gradient[CHAINS + chain] = (energy(x, y + 1e-6) - value[chain]) / 1e-6;
    }
  };
  const potential = {
    chains: CHAINS,
    dimension: 2,
    position,
    gradient,
    tau,
    tauGradient,
    value,
    evaluate,
    evaluateValue: evaluate,
    isOutside: () => false,
  };
  const states = Array.from({ length: CHAINS }, (_, chain) => ({
    position: Float64Array.of(1, 0),
    tau: 0,
    random: Random.fromLabels('jumps', chain).state(),
  }));
  return new Batch(potential, states);
}

/** The weighted mean lies within 4 errors of the midpoint rule's over [−reach, reach]², and the error is small. */
function expectMean({ energy, observable, reach, largestError }, { potential }, move, weightOf = () => 1) {
  const [sums, weights] = [new Float64Array(CHAINS), new Float64Array(CHAINS)];
  for (let step = 0; step < 2200; step++) {
    move();
    for (let chain = 0; step >= 200 && chain < CHAINS; chain++) {
      sums[chain] += weightOf(chain) * observable(potential.position[chain], potential.position[CHAINS + chain]);
      weights[chain] += weightOf(chain);
    }
  }
  const total = (list) => list.reduce((sum, value) => sum + value);
  const mean = total(sums) / total(weights);
  const error = Math.hypot(...sums.map((sum, chain) => sum - mean * weights[chain])) / total(weights);
  const grid = Array.from({ length: 300 }, (_, k) => reach * ((k + 0.5) / 150 - 1));
  const integral = (of) => total(grid.flatMap((x) => grid.map((y) => of(x, y) * Math.exp(-energy(x, y)))));
  expect(error).toBeLessThan(largestError);
  expect(Math.abs(mean - integral(observable) / integral(() => 1))).toBeLessThan(4 * error);
}

const wells = {
  energy: (x, y) => 20 * (x * x - 1) ** 2 + 0.7 * x + Math.exp(2 * x) * (y - 0.3 * x) ** 2 - x,
  observable: (x, y) => x + Math.cos(y),
  reach: 9,
  largestError: 0.02,
  components: [
    component([0.9, 0.2], factor(100, 10, 0.1), 0.6, 0),
    component([-1.05, 0], factor(200, 0.5), 0.3, 1.5),
    component([-0.8, 1], factor(30, 1, -0.2), 0.1, -0.7),
  ],
};
const angles = {
  energy: (x, y) => -9 * Math.cos(2 * (x - y)) + 0.5 * Math.cos(x - y) + 0.4 * Math.sin(y),
  observable: (x, y) => Math.cos(x - y) + Math.sin(y),
  reach: Math.PI,
  largestError: 0.01,
  periods: [2 * Math.PI, 2 * Math.PI],
  components: [component([3, 0], factor(30, 0.3, -1), 0.7, 0), component([1, 1.1], factor(9, 1.5, -0.9), 0.3, 0.8)],
};
// Its wells lie a period apart in x, which is real. The reach holds two turns of y.
const mixed = {
  energy: (x, y) => (x * x - 9) ** 2 / 4 + 0.2 * x - x * Math.cos(y),
  observable: (x, y) => x / 3 + Math.cos(y),
  reach: 2 * Math.PI,
  largestError: 0.03,
  periods: [0, 2 * Math.PI],
  components: [component([3.1, 0.2], factor(15, 3, 0.1), 0.6, 0), component([-3.1, 3], factor(20, 2, -0.1), 0.4, 0.5)],
};

test.each([
  ['wells of unlike widths, with HMC', wells, hybridMonteCarlo],
  ['those wells, with Metropolis', wells, metropolis],
  ['angles with a flat direction', angles, hybridMonteCarlo],
  ['wells in a real variable beside an angle', mixed, hybridMonteCarlo],
])('jumps weigh %s rightly', (_, toy, local) => {
  const { components, periods } = toy;
  const batch = batchOn(toy.energy);
  const jumps = new Jumps(new Atlas({ components, periods }, UNIT), batch);
  const transition = local(batch, DYNAMICS, jumps);
  expectMean(
    toy,
    batch,
    () => (transition(), jumps.jump()),
    (chain) => Math.exp(-jumps.cellOf(chain).logBoost),
  );
});

test('hops pass a zero of the weight', () => {
  const toy = {
    energy: (x, y) => (x * x + y * y) / 2 - Math.log((x - 0.3) ** 4),
    observable: (x) => x,
    reach: 8,
    largestError: 0.02,
  };
  const batch = batchOn(toy.energy);
  expectMean(toy, batch, hopping(batch, DYNAMICS, 2));
});

test('a frame is the white coordinates of its factor, and takes angles there and back', () => {
  const real = (min, max) => fc.double({ min, max, noNaN: true });
  const property = fc.property(
    real(0.1, 9),
    real(0.1, 9),
    real(-2, 2),
    real(-20, 20),
    real(-20, 20),
    (first, second, shear, ...point) => {
      const [precision, centre, x, y] = [
        factor(first, second, shear),
        Float64Array.of(0.3, -1),
        Float64Array.from(point),
        new Float64Array(2),
      ];
      new Frame(centre, precision).whiten(x, y);
      toWhite(precision, [x[0] - 0.3, x[1] + 1]).forEach((value, i) => expect(y[i]).toBeCloseTo(value, 9));

      const [circle, back] = [new Frame(centre, precision, [Math.E, Math.E]), new Float64Array(2)];
      circle.whiten(x, y);
      expect(circle.place(y, back)).toBe(true);
      back.forEach((angle, i) => expect(Math.sin((Math.PI * (angle - x[i])) / Math.E)).toBeCloseTo(0, 9));
      expect(circle.place(Float64Array.of(0, Math.E * Math.sqrt(second)), back)).toBe(false);
    },
  );
  fc.assert(property, { seed: 1 });
});

test('a frame agrees with its factor, whatever the order and the pattern', () => {
  const property = fc.property(fc.integer({ min: 1, max: 9 }), fc.nat(), (size, seed) => {
    const random = Random.fromLabels(seed);
    const upTo = (length) => Array.from({ length }, (_, i) => i);
    const keys = upTo(size).map(() => random.uniform());
    const order = upTo(size).sort((a, b) => keys[a] - keys[b]);
    const rows = upTo(size).map((i) => {
      const columns = upTo(i).filter(() => random.uniform() < 0.6);
      return { columns, values: columns.map(() => random.normal()) };
    });
    const diagonal = order.map(() => Math.exp(random.normal()));
    const precision = factorFromRows(order, rows, diagonal);
    const [x, y] = [Float64Array.from(order, () => random.normal()), new Float64Array(size)];
    const frame = new Frame(new Float64Array(size), precision);
    frame.whiten(x, y);
    toWhite(precision, x).forEach((value, i) => expect(y[i]).toBeCloseTo(value, 9));
    frame.at(y).forEach((value, i) => expect(value).toBeCloseTo(x[i], 9));
  });
  fc.assert(property, { seed: 1 });
});

test('the narrowest width is that of the largest eigenvalue', () => {
  // The matrix is [[4, 8], [8, 17]].
  const largest = (21 + Math.hypot(13, 16)) / 2;
  expect(narrowestWidth(factor(4, 1, 2), scalarFactor(2, 9))).toBeCloseTo(3 / Math.sqrt(largest), 6);
});
