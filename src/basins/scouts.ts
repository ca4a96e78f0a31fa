// Where scouts start. Nothing is known of where basins lie, so they try every scale, in several manners.
import type { Random } from '../hmc/random';
import { Frame } from '../linear/frame';
import { hasReals, isAngle, periodOf, scatterAngles } from '../periods';
import { mean } from '../stats/descriptive';
import type { Scout } from './descend';
import { SCOUTS } from './policy';
import type { Terrain } from './terrain';

export class Scouts {
  private readonly origin: Frame;
  /** By variable. */
  private readonly widths: Float64Array;
  /** Of the real variables. */
  private readonly commonWidth: number;
  private sent = 0;

  constructor(
    private readonly terrain: Terrain,
    private readonly random: Random,
  ) {
    const { matrix } = terrain.ground.mass;
    this.origin = new Frame(new Float64Array(terrain.size), matrix);
    this.widths = new Float64Array(terrain.size);
    matrix.order.forEach((variable, i) => (this.widths[variable] = 1 / Math.sqrt(matrix.diagonal[i])));
    const ofReals = this.widths.filter((_, i) => !isAngle(terrain.ground.periods, i));
    this.commonWidth = Math.exp(mean(ofReals.map(Math.log)));
  }

  /** `known` are the frames of the basins so far, near which others are likely. */
  next(known: readonly Frame[]): Scout {
    const { random } = this;
    const { size, ground } = this.terrain;
    const { nearest, furthest } = SCOUTS.radius;
    const radius = nearest * (furthest / nearest) ** (random.uniform() ** 2);
    const some = (): Frame => known[this.below(known.length)] ?? this.origin;

    const manners = [
      // Anywhere.
      () => this.anywhere(radius),
      // All variables of a kind alike, as in a phase of a lattice.
      () => this.moved(this.origin, 0, size, radius),
      // Beside a known basin, along its own axes.
      () => this.around(some(), radius, Math.sqrt(radius)),
      // With one variable changed.
      () => {
        const variable = this.below(size);
        return this.moved(some(), variable, 1, radius, this.widths[variable]);
      },
      // With a run of them changed, as in a domain.
      () => this.moved(some(), this.below(size), 1 + this.below(size), radius),
      // What takes one basin to another may take a third to a fourth, as with topological sectors and mirror images.
      () => this.combined(some(), some(), some()),
    ];
    const start = manners[this.sent++ % (manners.length - Number(known.length === 0))]();
    return { start, firstStep: SCOUTS.firstStep * (hasReals(ground.periods) ? radius : 1) };
  }

  private below(count: number): number {
    return Math.floor(this.random.uniform() * count);
  }

  private anywhere(radius: number): Float64Array {
    const { periods } = this.terrain.ground;
    const x = hasReals(periods) ? this.around(this.origin, radius, 0) : this.origin.centre;
    return scatterAngles(x, periods, this.random);
  }

  private around(frame: Frame, radius: number, angleRadius = radius): Float64Array {
    const { periods } = this.terrain.ground;
    return frame.at(this.widths.map((_, i) => (isAngle(periods, i) ? angleRadius : radius) * this.random.normal()));
  }

  /** Real variables share a displacement of this radius, and angles any on their circle. */
  private moved(frame: Frame, first: number, count: number, radius: number, width = this.commonWidth): Float64Array {
    const { random, terrain } = this;
    const shifts = new Map<number, number>();
    const run = Array.from({ length: count }, (_, k) => {
      const variable = (first + k) % terrain.size;
      const period = periodOf(terrain.ground.periods, variable);
      if (!shifts.has(period))
        shifts.set(period, period ? period * (random.uniform() - 1 / 2) : radius * width * random.normal());
      return { variable, shift: shifts.get(period) as number };
    });
    const x = this.around(frame, SCOUTS.noise);
    for (const { variable, shift } of run) x[variable] += shift;
    return x;
  }

  private combined(a: Frame, b: Frame, c: Frame): Float64Array {
    const x = this.around(a, SCOUTS.noise);
    if (b === c) return x.map((value) => -value);
    const isWhole = this.random.uniform() < 1 / 2;
    return x.map((value, i) => (isWhole || this.random.uniform() < 1 / 2 ? value + b.centre[i] - c.centre[i] : value));
  }
}
