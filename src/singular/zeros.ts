// Newton's method for a zero of an operand: in a complex line, and in the real plane.
import { Complex } from '../graph/complex';
import { distance, moved, type Point } from './points';

export type Offset = (z: Point) => Complex;

/** In widths. Rounding lets a double zero be placed to about 10⁻⁸. */
export const ACCURACY = 1e-7;
/** At a multiple zero each iteration gains only a fixed factor. */
const MOST_ITERATIONS = 60;
/** An iteration that needs more halvings of its step is at a minimum of the modulus, and not near a zero. */
const MOST_HALVINGS = 4;
/** Of a derivative's difference to the last step, so that the derivative is right at a multiple zero too. */
const DIFFERENCE = 1e-3;
/** Keeps the two real equations solvable where they are one, as for an operand that is real. */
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
  const sum = (term: (slope: Complex) => number): number => slopes.reduce((total, slope) => total + term(slope), 0);
  const ridge = RIDGE * sum(({ re, im }) => re * re + im * im);
  const [a, b, c] = [sum(({ re }) => re * re) + ridge, sum(({ re, im }) => re * im), sum(({ im }) => im * im) + ridge];
  // In one variable the equations can only be met as well as possible.
  if (slopes.length === 1) return [-value.div(slopes[0]).re];
  const [u, v] = [c * value.re - b * value.im, a * value.im - b * value.re];
  return slopes.map(({ re, im }) => -(re * u + im * v) / (a * c - b * b));
}

/** A real zero that is reached downhill from the real point `start`, by moving the given variables. */
export function realZero(offset: Offset, start: Point, variables: number[], widths: Float64Array): Point | undefined {
  const shifted = (z: Point, indices: number[], steps: number[]): Point => {
    const next = z.slice();
    indices.forEach((index, i) => (next[2 * index] += steps[i] * widths[index]));
    return next;
  };
  let [z, value, length] = [start, offset(start), 1];
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const difference = DIFFERENCE * Math.min(1, length);
    const slopes = variables.map((index) =>
      offset(shifted(z, [index], [difference]))
        .sub(value)
        .div(difference),
    );
    let steps = shortestStep(value, slopes);
    const toZero = value.abs() / Math.hypot(...slopes.map((slope) => slope.abs()));
    if (toZero < ACCURACY || value.abs() === 0) return z;
    for (let halving = 0; ; halving++, steps = steps.map((step) => step / 2)) {
      if (halving > MOST_HALVINGS) return undefined;
      const next = shifted(z, variables, steps);
      const nextValue = offset(next);
      if (!(nextValue.abs() < value.abs())) continue;
      [z, value, length] = [next, nextValue, distance(z, next, widths)];
      break;
    }
  }
  return undefined;
}
