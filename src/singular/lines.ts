// The real lines along which the search looks.
import type { Random } from '../hmc/random';
import { hasReals, periodOf, type Periods, realPart, wrap } from '../periods';
import { difference } from './points';

/** The points `origin` + s × `direction`, divided into strips at `places`, which ascend and hold 0. */
export interface Line {
  origin: Float64Array;
  direction: Float64Array;
  places: number[];
}

/**
 * Lines reach this many times the samples' spread. A pole under the far tails of the contour can have a residue of full
 * size, since the flow has lowered the weight there only after passing it.
 */
const REACH = 1e4;
/** The steps of asinh s. One variable has a single line, which can be fine; with more, many coarse lines find more. */
const FINE_SPACING = 0.125;
const COARSE_SPACING = 0.8;
/** As many samples divide that single line too, so that a narrow basin far from the others has strips of its own. */
const SAMPLE_PLACES = 32;

function placesUpTo(reach: number, spacing: number): number[] {
  const count = Math.ceil(Math.asinh(reach) / spacing);
  return Array.from({ length: 2 * count + 1 }, (_, i) => Math.sinh(((i - count) / count) * Math.asinh(reach)));
}

export class Lines {
  constructor(
    private readonly samples: Float64Array[],
    private readonly periods: Periods,
    private readonly random: Random,
  ) {}

  pick<T>(choices: T[]): T {
    return choices[Math.floor(this.random.uniform() * choices.length)];
  }

  shuffled<T>(items: T[]): T[] {
    const keyed = items.map((item) => ({ item, key: this.random.uniform() }));
    return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
  }

  sample(): Float64Array {
    return this.pick(this.samples);
  }

  /** In one variable: the real axis, or one period of it. */
  whole(): Line {
    const line = this.alongAxis(0, FINE_SPACING);
    const placeOf = (): number => this.wrapped(this.sample()[0] - line.origin[0], 0) / line.direction[0];
    const places = new Set([...line.places, ...Array.from({ length: SAMPLE_PLACES }, placeOf)]);
    return { ...line, places: [...places].sort((a, b) => a - b) };
  }

  /** Takes one variable far into its tails, while the others stay typical. */
  alongAxis(variable: number, spacing = COARSE_SPACING): Line {
    const origin = this.sample();
    const gaps = this.samples.map((x) => Math.abs(this.wrapped(x[variable] - origin[variable], variable)));
    const direction = new Float64Array(origin.length);
    direction[variable] = gaps.sort((a, b) => a - b)[gaps.length >> 1] || 1;
    return this.through(origin, direction, spacing);
  }

  /** Through two samples, which may lie in different basins. */
  throughSamples(): Line {
    const origin = this.sample();
    const whole = difference(this.sample(), origin).map((gap, i) => this.wrapped(gap, i));
    // A line ends where an angle has gone round, so only those that hold the angles reach the tails of the rest.
    const holdsAngles = this.periods && hasReals(this.periods) && this.random.uniform() < 0.5;
    const direction = holdsAngles ? realPart(whole, this.periods) : whole;
    const isPoint = direction.every((gap) => gap === 0);
    return this.through(origin, isPoint ? direction.map(() => this.random.normal()) : direction, COARSE_SPACING);
  }

  private through(origin: Float64Array, direction: Float64Array, spacing: number): Line {
    const reach = direction.reduce((least, part, i) => {
      const period = periodOf(this.periods, i);
      return part === 0 ? least : Math.min(least, period ? period / 2 / Math.abs(part) : REACH);
    }, Infinity);
    return { origin, direction, places: placesUpTo(reach, spacing) };
  }

  private wrapped(gap: number, variable: number): number {
    return wrap(gap, periodOf(this.periods, variable));
  }
}
