export type Range = [low: number, high: number];

/** A smooth function of τ through `values` at equally spaced points of the range. Two values make a straight line. */
export class Curve {
  /** Four cubic coefficients for each interval. */
  private readonly coefficients: Float64Array;
  private readonly intervals: number;
  private readonly low: number;
  private readonly perUnit: number;

  constructor(values: readonly number[], [low, high]: Range) {
    const knots = values.length > 1 && high > low ? values : [values[0] ?? 0, values[0] ?? 0];
    const last = knots.length - 1;
    const slopes = knots.map((_, k) => {
      if (last === 1) return knots[1] - knots[0];
      if (k === 0) return (4 * knots[1] - 3 * knots[0] - knots[2]) / 2;
      if (k === last) return (3 * knots[k] - 4 * knots[k - 1] + knots[k - 2]) / 2;
      return (knots[k + 1] - knots[k - 1]) / 2;
    });
    const hermite = (start: number, k: number): number[] => {
      const rise = knots[k + 1] - start;
      return [start, slopes[k], 3 * rise - 2 * slopes[k] - slopes[k + 1], slopes[k] + slopes[k + 1] - 2 * rise];
    };
    this.coefficients = Float64Array.from(knots.slice(0, last).flatMap(hermite));
    this.intervals = last;
    this.low = low;
    this.perUnit = high > low ? last / (high - low) : 0;
  }

  at(tau: number): number {
    const scaled = (tau - this.low) * this.perUnit;
    const k = this.intervalOf(scaled);
    const t = scaled - k;
    const c = this.coefficients;
    return c[4 * k] + t * (c[4 * k + 1] + t * (c[4 * k + 2] + t * c[4 * k + 3]));
  }

  slope(tau: number): number {
    const scaled = (tau - this.low) * this.perUnit;
    const k = this.intervalOf(scaled);
    const t = scaled - k;
    const c = this.coefficients;
    return this.perUnit * (c[4 * k + 1] + t * (2 * c[4 * k + 2] + 3 * t * c[4 * k + 3]));
  }

  private intervalOf(scaled: number): number {
    const k = scaled | 0;
    return k < 0 ? 0 : k < this.intervals ? k : this.intervals - 1;
  }
}

/** The points at which a curve of `count` values is given. */
export function knotsOf([low, high]: Range, count: number): number[] {
  return Array.from({ length: count }, (_, k) => low + ((high - low) * k) / (count - 1));
}

/** The values of the curve that has this slope and starts from zero, by Simpson's rule. */
export function integrate(slope: (tau: number) => number, range: Range, count: number): number[] {
  const width = (range[1] - range[0]) / (count - 1);
  let sum = 0;
  return knotsOf(range, count).map((tau, k) => {
    if (k > 0) sum += (width / 6) * (slope(tau - width) + 4 * slope(tau - width / 2) + slope(tau));
    return sum;
  });
}
