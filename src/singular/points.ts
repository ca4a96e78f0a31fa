import type { Complex } from '../graph/complex';

/** A complex vector, with the real and the imaginary part of each entry side by side. */
export type Point = Float64Array;

export function isReal(z: Point): boolean {
  for (let i = 1; i < z.length; i += 2) if (z[i] !== 0) return false;
  return true;
}

/** On the straight line from `a` to `b`. It serves for real vectors too, as does `difference`. */
export function between(a: Point, b: Point, fraction: number): Point {
  const z = new Float64Array(a.length);
  for (let i = 0; i < z.length; i++) z[i] = a[i] + fraction * (b[i] - a[i]);
  return z;
}

export function difference(a: Point, b: Point): Point {
  return a.map((part, i) => part - b[i]);
}

/** `origin` + `by` × `direction`. */
export function moved(origin: Point, direction: Point, by: Complex): Point {
  const z = new Float64Array(origin.length);
  for (let i = 0; i < z.length; i += 2) {
    z[i] = origin[i] + by.re * direction[i] - by.im * direction[i + 1];
    z[i + 1] = origin[i + 1] + by.re * direction[i + 1] + by.im * direction[i];
  }
  return z;
}

/** Lengths are measured in the `widths` of the samples, so that no result depends on the units of a variable. */
export function distance(a: Point, b: Point, widths: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += ((a[i] - b[i]) / widths[i >> 1]) ** 2;
  return Math.sqrt(sum);
}

/** The direction from `a` to `b`, one width long. */
export function directionOf(a: Point, b: Point, widths: Float64Array): Point {
  const length = distance(a, b, widths);
  return difference(b, a).map((part) => part / length);
}

/** Each variable's spread among the points, or 1 where they all agree. */
export function widthsOf(points: Point[]): Float64Array {
  return Float64Array.from({ length: points[0].length / 2 }, (_, i) => {
    let sum = 0;
    for (const z of points) sum += (z[2 * i] - points[0][2 * i]) ** 2 + (z[2 * i + 1] - points[0][2 * i + 1]) ** 2;
    return Math.sqrt(sum / (2 * points.length)) || 1;
  });
}
