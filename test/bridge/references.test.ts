import { expect, test } from 'vitest';
import { referenceOf } from '../../src/bridge/references';
import { logDeterminantBySeries } from '../../src/bridge/tilt';
import { circuit } from '../../src/compile/routines/linear-algebra';
import { Complex } from '../../src/graph/complex';
import { Atlas } from '../../src/hmc/atlas';
import { Random } from '../../src/hmc/random';
import { CircuitMachine } from '../../src/kernel/circuit-machine';
import { logDeterminant, principal } from '../../src/kernel/vectors';
import { factorFromRows } from '../../src/linear/factor';
import { applySeries } from '../../src/linear/series';
import { buildExported, signedRandom } from '../support/engines';

const factorOf = (diagonal, coupling) =>
  factorFromRows(
    [...diagonal.keys()],
    diagonal.map((_, i) => (i > 0 ? { columns: [i - 1], values: [coupling] } : { columns: [], values: [] })),
    diagonal,
  );

function references(size) {
  const first = (values) => values.slice(0, size);
  const mass = { matrix: factorOf(first([2, 0.5, 3]), 0.4), centre: Float64Array.from(first([0.1, -0.2, 0])) };
  const components = [
    {
      centre: Float64Array.from(first([1, 0, -1])),
      precision: factorOf(first([3, 2, 1]), -0.3),
      share: 0.7,
      logBoost: 0,
    },
    {
      centre: Float64Array.from(first([-1, 1, 0])),
      precision: factorOf(first([1, 5, 2]), 0.2),
      share: 0.3,
      logBoost: 1,
    },
  ];
  const stored = [
    { kind: 'normal', centres: first([0.3, -0.5, 0]), widths: first([1.2, 0.8, 1]) },
    { kind: 'circular', centres: first([0.3, -1, 0]), concentrations: first([6, 0.001, 0.8]), period: 5 },
    {
      kind: 'products',
      periods: first([0, 0, 5]),
      products: [
        { share: 0.6, centres: first([0.3, -0.5, 0]), concentrations: first([0.7, 1.5, 2]) },
        { share: 0.4, centres: first([-0.4, 0, 1]), concentrations: first([2, 0.5, 0.1]) },
      ],
    },
    { kind: 'mixture' },
  ];
  // The circle is so short that many draws go round it.
  const wrapped = referenceOf({ kind: 'mixture' }, mass, new Atlas({ components, periods: first([2.5, 0, 0]) }, mass));
  return [
    ...stored.map((one) => [one.kind, size, referenceOf(one, mass, new Atlas({ components }, mass)), mass]),
    ['wrapped mixture', size, wrapped, mass, 2.5 * Math.sqrt(mass.matrix.diagonal[0])],
  ];
}

// For draws from q, the mean of p/q is the norm of p. Here p is a narrow normal density, well inside one period.
test.each([1, 2, 3].flatMap(references))(
  'the %s reference in %i variables draws what it weighs',
  (_, size, reference, __, turn) => {
    const [random, y, width, count] = [Random.fromLabels('reference'), new Float64Array(size), 0.4, 60_000];
    const ratios = Array.from({ length: count }, () => {
      if (!reference.draw(random, 1.5, y)) return 0;
      // Each ellipsoid has its own turn of the angle, and p lies on the one about 0.
      const energy = reference.energy(y, 1.5);
      if (turn) y[0] -= turn * Math.round(y[0] / turn);
      const squared = y.reduce((sum, entry) => sum + (entry / width) ** 2, 0);
      return Math.exp(energy - squared / 2) / (width * Math.sqrt(2 * Math.PI)) ** size;
    });
    const mean = ratios.reduce((sum, ratio) => sum + ratio) / count;
    const error = Math.sqrt(ratios.reduce((sum, ratio) => sum + (ratio - mean) ** 2, 0)) / count;
    expect(error).toBeLessThan(0.03);
    expect(Math.abs(mean - 1)).toBeLessThan(4 * error);
  },
);

const product = { share: 1, centres: [0.3, -0.5, 0], concentrations: [0.7, 1.5, 2] };
const [[, , , MASS]] = references(3);
const oneProduct = referenceOf({ kind: 'products', periods: [5, 0, 0], products: [product] }, MASS);

test.each([...references(3).slice(0, 2), ['products', 3, oneProduct]])(
  'the slope of the %s reference is that of its energy',
  (_, size, reference) => {
    const [y, slope, step] = [Float64Array.of(0.2, -0.4, 0.9), new Float64Array(size + 1), 1e-6];
    reference.energy(y, 1.5, slope);
    const at = (k, shift) =>
      reference.energy(
        y.map((entry, i) => entry + (i === k ? shift : 0)),
        1.5 * Math.exp(k === size ? shift : 0),
      );
    slope.forEach((value, k) => expect(value).toBeCloseTo((at(k, step) - at(k, -step)) / (2 * step), 6));
  },
);

test.each([7, 20])("the series for a tilt's determinant meets elimination, for %i variables", async (size) => {
  const random = signedRandom(`tilt ${size}`);
  const ring = (diagonal, links) =>
    links.map((link, i) => ({
      columns: [(i + size - 1) % size, i, (i + 1) % size],
      values: [links.at(i - 1), diagonal * random(), link],
    }));
  const [a, b] = [0.2, 0.4].map((scale) =>
    ring(
      scale,
      Array.from({ length: size }, () => scale * random()),
    ),
  );
  const tilt = { a, b, coefficients: [1, -0.4, 0.2, 0.1, -0.05, 0.02], isTransposed: false };
  const columns = a.map((_, j) =>
    Array.from(
      applySeries(
        tilt,
        a.map((__, i) => Number(i === j)),
      ),
      (entry, i) => new Complex(Number(i === j), entry),
    ),
  );
  const binary = await buildExported('wasm', (lanes) => [circuit(lanes)]);
  const found = logDeterminantBySeries(tilt, (program) => new CircuitMachine(binary, program));
  expect(logDeterminant(columns).re).toBeGreaterThan(0.1);
  expect(principal(Complex.from(found).sub(logDeterminant(columns))).abs()).toBeLessThan(1e-5);
});
