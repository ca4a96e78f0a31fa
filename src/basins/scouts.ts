// Where scouts start. Nothing is known of where basins lie, so they try every scale, in several manners.
import type { Random } from '../hmc/random';
import { Frame } from '../linear/frame';
import { mean } from '../stats/descriptive';
import type { Scout } from './descend';
import { SCOUTS } from './policy';
import type { Terrain } from './terrain';

export class Scouts {
  private readonly origin: Frame;
  /** By variable. */
  private readonly widths: Float64Array;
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
    this.commonWidth = Math.exp(mean(this.widths.map(Math.log)));
  }

  /** `known` are the frames of the basins so far, near which others are likely. */
  next(known: readonly Frame[]): Scout {
    const { random } = this;
    const { period } = this.terrain.ground;
    const { nearest, furthest } = SCOUTS.radius;
    const radius = nearest * (furthest / nearest) ** (random.uniform() ** 2);
    const some = (): Frame => known[this.below(known.length)] ?? this.origin;
    /** A displacement of this radius, or any on the circle. */
    const shift = (width: number): number =>
      period ? period * (random.uniform() - 1 / 2) : radius * width * random.normal();

    const manners = [
      // Anywhere.
      () => (period ? this.widths.map(shift) : this.around(this.origin, radius)),
      // All variables alike, as in a phase of a lattice.
      () => this.moved(this.origin, 0, this.terrain.size, shift(this.commonWidth)),
      // Beside a known basin, along its own axes.
      () => this.around(some(), period ? Math.sqrt(radius) : radius),
      // With one variable changed.
      () => {
        const variable = this.below(this.terrain.size);
        return this.moved(some(), variable, 1, shift(this.widths[variable]));
      },
      // With a run of them changed, as in a domain.
      () =>
        this.moved(some(), this.below(this.terrain.size), 1 + this.below(this.terrain.size), shift(this.commonWidth)),
      // What takes one basin to another may take a third to a fourth, as with topological sectors and mirror images.
      () => this.combined(some(), some(), some()),
    ];
    const start = manners[this.sent++ % (manners.length - Number(known.length === 0))]();
    return { start, firstStep: SCOUTS.firstStep * (period ? 1 : radius) };
  }

  private below(count: number): number {
    return Math.floor(this.random.uniform() * count);
  }

  private around(frame: Frame, radius: number): Float64Array {
    return frame.at(this.widths.map(() => radius * this.random.normal()));
  }

  private moved(frame: Frame, first: number, count: number, shift: number): Float64Array {
    const x = this.around(frame, SCOUTS.noise);
    for (let k = 0; k < count; k++) x[(first + k) % x.length] += shift;
    return x;
  }

  private combined(a: Frame, b: Frame, c: Frame): Float64Array {
    const x = this.around(a, SCOUTS.noise);
    if (b === c) return x.map((value) => -value);
    const isWhole = this.random.uniform() < 1 / 2;
    return x.map((value, i) => (isWhole || this.random.uniform() < 1 / 2 ? value + b.centre[i] - c.centre[i] : value));
  }
}
