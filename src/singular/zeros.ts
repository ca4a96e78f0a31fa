// Newton's method for a zero of an operand: in a complex line, and in the real plane.
import { Complex } from '../graph/complex';
import { invertEntries } from '../graph/matrices';
import { distance, moved, type Point } from './points';

export type Offset = (z: Point) => Complex;

/** In widths. Rounding lets a double zero be placed to about 10⁻⁸. */
export const ACCURACY = 1e-7;
/** At a multiple zero each iteration gains only a fixed factor. */
const MOST_ITERATIONS = 60;
/** An iteration that gains less with all halvings of its step is at a minimum of the modulus, and not near a zero. */
const LEAST_GAIN = 0.98;
const MOST_HALVINGS = 4;
/** Of a derivative's difference to the last step, so that the derivative is right at a multiple zero too. */
const DIFFERENCE = 1e-3;
/** A step that leaves more of the modulus is not converging on a simple zero. At a double one it leaves a quarter. */
const SLOW_GAIN = 0.2;
/** Keeps equations solvable where some say the same, as the two parts of a real operand do. */
const RIDGE = 1e-10;

/** The zero in the line along `direction`, which is one width long, if there is one within `reach` widths of `start`. */
export function zeroInLine(offset: Offset, start: Point, direction: Point, reach: number): Point | undefined {
  const at = (place: Complex): Complex => offset(moved(start, direction, place));
  let [place, length] = [new Complex(0), reach];
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const value = at(place);
    const difference = DIFFERENCE * length;
    const step = value.abs() === 0 ? value : value.mul(difference).div(at(place.add(difference)).sub(value));
    [place, length] = [place.sub(step), step.abs()];
    if (!(place.abs() <= reach)) return undefined;
    if (length < ACCURACY) return moved(start, direction, place);
  }
  return undefined;
}

/** The shortest real step that takes both parts of `value` to zero, given its slope in each variable. */
function shortestStep(value: Complex, slopes: Complex[]): number[] {
  // In one variable the equations can only be met as well as possible.
  if (slopes.length === 1) return [-value.div(slopes[0]).re];
  const sum = (term: (slope: Complex) => number): number => slopes.reduce((total, slope) => total + term(slope), 0);
  const ridge = RIDGE * sum(({ re, im }) => re * re + im * im);
  const [a, b, c] = [sum(({ re }) => re * re) + ridge, sum(({ re, im }) => re * im), sum(({ im }) => im * im) + ridge];
  const [u, v] = [c * value.re - b * value.im, a * value.im - b * value.re];
  return slopes.map(({ re, im }) => -(re * u + im * v) / (a * c - b * b));
}

/**
 * The real step to where the slopes vanish. A sum of squares has its zero there, which `shortestStep` would approach in
 * a slow zigzag. `at` takes a step to the value there.
 */
function stationaryStep(at: (steps: number[]) => Complex, count: number, difference: number): number[] {
  const indices = Array.from({ length: count }, (_, i) => i);
  const near = (by: number, i: number, j = -1): Complex =>
    at(indices.map((k) => by * (Number(k === i) + Number(k === j))));
  const centre = near(0, 0);
  const [ahead, behind] = [difference, -difference].map((by) => indices.map((i) => near(by, i)));
  const curvatures = indices.map((i) => ahead[i].add(behind[i]).sub(centre.mul(2)));
  const ridge = RIDGE * Math.max(...curvatures.map((curvature) => curvature.abs()));
  const matrix = Array<Complex>(count * count);
  for (const i of indices) {
    for (let j = 0; j <= i; j++) {
      matrix[i * count + j] = matrix[j * count + i] =
        i === j ? curvatures[i].add(ridge) : near(difference, i, j).sub(ahead[i]).sub(ahead[j]).add(centre);
    }
  }
  const inverse = invertEntries(matrix);
  const slopes = indices.map((j) => ahead[j].sub(behind[j]).mul(difference / 2));
  return indices.map((i) => slopes.reduce((step, slope, j) => step - inverse[i * count + j].mul(slope).re, 0));
}

/** A real zero that is reached downhill from the real point `start`, by moving the given variables. */
export function realZero(offset: Offset, start: Point, variables: number[], widths: Float64Array): Point | undefined {
  let [z, value, length] = [start, offset(start), 1];
  const tried = (steps: number[]): { z: Point; value: Complex } => {
    const next = z.slice();
    variables.forEach((index, i) => (next[2 * index] += steps[i] * widths[index]));
    return { z: next, value: offset(next) };
  };
  const at = (steps: number[]): Complex => tried(steps).value;
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const difference = DIFFERENCE * Math.min(1, length);
    const slopes = variables.map((moving) =>
      at(variables.map((index) => (index === moving ? difference : 0)))
        .sub(value)
        .div(difference),
    );
    if (value.abs() <= ACCURACY * Math.hypot(...slopes.map((slope) => slope.abs()))) return z;
    const steps = shortestStep(value, slopes);
    let best = tried(steps);
    const consider = (other: number[]): void => {
      const candidate = tried(other);
      if (candidate.value.abs() < best.value.abs() || Number.isNaN(best.value.abs())) best = candidate;
    };
    const gains = (factor: number): boolean => best.value.abs() < factor * value.abs();
    if (!gains(SLOW_GAIN)) consider(stationaryStep(at, variables.length, difference));
    for (let halving = 1; halving <= MOST_HALVINGS && !gains(LEAST_GAIN); halving++) {
      consider(steps.map((step) => step / 2 ** halving));
    }
    if (!gains(LEAST_GAIN)) return undefined;
    [z, value, length] = [best.z, best.value, distance(z, best.z, widths)];
  }
  return undefined;
}
