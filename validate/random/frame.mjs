import { complex, sum } from './complex.mjs';
import { listOf, rounded } from './draws.mjs';
import { code } from './model-file.mjs';

/** A unit of length over three decades, and an origin up to twenty such units away. */
export function drawUnit(draw) {
  const width = draw.logUniform(0.03, 30);
  return { width, origin: rounded(width * draw.signed(0.3, 20)) };
}

/** One user in three has already put the problem in its natural units. */
export const drawsNaturalUnits = (draw) => draw.chance(1 / 3);

export const NATURAL_UNIT = { width: 1, origin: 0 };

function drawRotation(draw, size) {
  const rows = listOf(size, (row) => listOf(size, (column) => Number(row === column)));
  for (let first = 0; first < size; first++) {
    for (let second = 0; second < first; second++) {
      const angle = draw.uniform(-Math.PI, Math.PI);
      const [cosine, sine, upper, lower] = [Math.cos(angle), Math.sin(angle), rows[first], rows[second]];
      rows[first] = upper.map((entry, column) => cosine * entry - sine * lower[column]);
      rows[second] = upper.map((entry, column) => sine * entry + cosine * lower[column]);
    }
  }
  return rows;
}

/**
 * The model's variables z, in terms of the natural ones y = rotation · (z − origin)/width in which a family is solved.
 * With `sharedUnit` all variables are of one kind, and with `rotated: false` they are not mixed.
 */
export function drawFrame(draw, size, { natural = drawsNaturalUnits(draw), sharedUnit = false, rotated = true } = {}) {
  const first = natural ? NATURAL_UNIT : drawUnit(draw);
  const units = listOf(size, (index) => (natural || sharedUnit || index === 0 ? first : drawUnit(draw)));
  const [origins, widths] = [units.map(({ origin }) => origin), units.map(({ width }) => width)];
  const rotation = rotated && size > 1 ? drawRotation(draw, size) : undefined;
  const scaled = natural ? 'z' : code`z.sub(${origins}).div(${widths})`;
  /** From y to z. It is linear, so it also takes the mean of y to the mean of z. */
  const fromNatural = (values) =>
    listOf(size, (column) => {
      const inUnits = sum(values.map((value, row) => value.mul(rotation?.[row][column] ?? Number(row === column))));
      return inUnits.mul(widths[column]).add(origins[column]);
    });
  return {
    definition: `const natural = (z: tf.Tensor) => ${rotation ? code`tf.dot(${rotation}, ${scaled})` : scaled};`,
    /** From real z to y, as complex numbers. */
    toNatural(point) {
      const inUnits = point.map((entry, index) => complex((entry - origins[index]) / widths[index]));
      return rotation?.map((row) => sum(inUnits.map((entry, column) => entry.mul(row[column])))) ?? inUnits;
    },
    fromNatural,
    somewhere: (stream) => fromNatural(listOf(size, () => complex(stream.normal()))).map(({ re }) => re),
  };
}
