import { Complex } from '../dist/index.js';
import { accuracyTable, pathOf } from './support.mjs';

/** ⟨z^power⟩ for S = Σ coefficients[k] z^k, by Simpson's rule on two rays from 0 along which exp(−S) dies away. */
function moment(coefficients, [incoming, outgoing], power) {
  const [points, length] = [20_000, 12];
  const ray = (angle, k) => {
    const direction = new Complex(0, angle).exp();
    let sum = new Complex(0);
    for (let i = 0; i <= points; i++) {
      const z = direction.mul((length * i) / points);
      const action = coefficients.reduceRight(
        (value, coefficient) => value.mul(z).add(Complex.from(coefficient)),
        new Complex(0),
      );
      sum = sum.add(
        action
          .neg()
          .exp()
          .mul(z.pow(k))
          .mul(i % points === 0 ? 1 : 2 + 2 * (i % 2)),
      );
    }
    return sum.mul(direction);
  };
  const integral = (k) => ray(outgoing, k).sub(ray(incoming, k));
  return integral(power).div(integral(0)).toJSON();
}

const { PI } = Math;
const airy = (a) => ({
  label: 'airy',
  params: { a },
  values: { position: moment([0, [0, -a], 0, [0, -1 / 3]], [(5 * PI) / 6, PI / 6], 1) },
});
const pearcey = (x, y) => ({
  label: 'pearcey',
  params: { x, y },
  values: { position: moment([0, [0, -y], [0, -x], 0, [0, -1]], [(9 * PI) / 8, PI / 8], 1) },
});
const doubleWell = (re, im, field) => {
  const of = (power) => moment([0, [0.3, field], [re / 2, im / 2], 0, 1 / 4], [PI, 0], power);
  return { label: 'double-well', params: { re, im, field }, values: { position: of(1), square: of(2) } };
};

export const ONE_VARIABLE = [
  airy(1),
  airy(-3),
  pearcey(-3, 1),
  pearcey(1, 2),
  doubleWell(-2, 2, 0.3),
  doubleWell(-4, 1, 0.5),
].map((row) => ({ ...row, model: pathOf(`models/${row.label}.ts`) }));

export default function oneVariable() {
  return accuracyTable(ONE_VARIABLE.map((row) => ({ ...row, target: 0.005, seconds: 15 })));
}
