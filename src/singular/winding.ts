// An operand's plane: how far a value is from a singular point, and how a straight move passes the cut.
import { Complex } from '../graph/complex';
import type { Shape } from './operands';

const TURN = 2 * Math.PI;
/** A curve whose middle strays from its chord by less than this share of the clearance passes on the chord's side. */
const LARGEST_BULGE = 0.25;

/** Much faster than `abs`, and an overflow here only makes a chord look clear or unusable. */
function modulus(re: number, im: number): number {
  return Math.sqrt(re * re + im * im);
}

function nearestInRow(im: number): number {
  return TURN * (Math.floor(im / TURN) + 0.5);
}

/** `w` less the nearest singular point. */
export function offsetOf(shape: Shape, w: Complex): Complex {
  return shape === 'row' ? new Complex(w.re, w.im - nearestInRow(w.im)) : w;
}

function heightOnAxis(a: Complex, b: Complex): number {
  return a.im + ((b.im - a.im) * a.re) / (a.re - b.re);
}

/**
 * The signed number of cuts that the chord from `a` to `b` passes. Round a loop these add up to the number of singular
 * points inside. A zero part counts as +0, as it does for the principal branches.
 */
export function turnsOf(shape: Shape, a: Complex, b: Complex): number {
  if (shape === 'row') {
    if (a.re < 0 === b.re < 0) return 0;
    return (a.re < 0 ? -1 : 1) * Math.round(heightOnAxis(a, b) / TURN) || 0;
  }
  if (a.im < 0 === b.im < 0) return 0;
  const passesOnTheLeft = a.re + (b.re - a.re) * (a.im / (a.im - b.im)) < 0;
  return passesOnTheLeft ? (a.im < 0 ? -1 : 1) : 0;
}

/** From the chord to the point i × `height`. */
function distanceFrom(a: Complex, b: Complex, height: number): number {
  const [re, im] = [b.re - a.re, b.im - a.im];
  const foot = Math.min(1, Math.max(0, -(a.re * re + (a.im - height) * im) / (re * re + im * im) || 0));
  return modulus(a.re + foot * re, a.im - height + foot * im);
}

function clearance(shape: Shape, a: Complex, b: Complex): number {
  if (shape !== 'row') return distanceFrom(a, b, 0);
  const closest = a.re < 0 !== b.re < 0 ? heightOnAxis(a, b) : Math.abs(a.re) < Math.abs(b.re) ? a.im : b.im;
  return distanceFrom(a, b, nearestInRow(closest));
}

/** Whether the curve through three values may pass a singular point on another side than its chords do. */
export function isUnresolved(shape: Shape, a: Complex, middle: Complex, b: Complex): boolean {
  const bulge = modulus(middle.re - (a.re + b.re) / 2, middle.im - (a.im + b.im) / 2);
  return bulge > LARGEST_BULGE * clearance(shape, a, b);
}
