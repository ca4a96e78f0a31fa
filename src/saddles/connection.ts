import { wrap } from '../periods';
import { positionAt } from './ascent';
import type { Shot } from './descent';
import type { Landscape, Point } from './landscape';
import { leastSquares, type LinearMap } from './least-squares';
import { distance, norm, plus, scaled, type Vector } from './vectors';

/** The first step, in units of the fastest mode's time. Later ones grow, so that few of them span every time scale. */
const FIRST_STEP = 0.2;
const GROWTH = 1.12;
/** These let modes settle that are some 20 and some 500 times slower than the fastest. */
const STEP_COUNTS = [40, 68];
const SLOWEST_RATE = 0.05;
const ITERATIONS = 25;
/** What may be left of the equations: a share of the line's length, and a floor for a saddle on the contour itself. */
const TOLERANCE = { relative: 1e-4, absolute: 1e-6 };

/** A flow line from the start contour into a saddle. */
export interface Connection {
  origin: Vector;
  end: Point;
}

/**
 * A saddle contributes only if a flow line runs into it from the start contour. This looks for one near a shot that
 * came close. Shooting cannot follow such a line for long, since its errors grow as fast as it converges. So all its
 * points are solved for at once, by Gauss–Newton: the first on the contour, the last at rest, and the implicit
 * midpoint rule between them.
 */
export function connect(landscape: Landscape, shot: Shot, saddle: Point): Connection | undefined {
  const { origin, ascent } = shot;
  const rates = [landscape.at(landscape.start(origin)), saddle].map((point) => landscape.fastestRate(point));
  const rate = Math.max(...rates, SLOWEST_RATE);
  const gap = landscape.displacement(ascent.end, saddle);
  for (const count of STEP_COUNTS) {
    const lengths = Array.from({ length: count }, (_, k) => (FIRST_STEP * GROWTH ** k) / rate);
    const unknowns = new Float64Array(landscape.size * (1 + 2 * count));
    unknowns.set(origin);
    let time = 0;
    lengths.forEach((length, k) => {
      time += length;
      const closed = time > ascent.time ? -Math.expm1(((ascent.time - time) * rate) / 2) : 0;
      unknowns.set(plus(positionAt(ascent, time), closed, gap), landscape.size * (1 + 2 * k));
    });
    const line = relax(new Line(landscape, lengths, rate, unknowns));
    if (line.isFlowLine()) return { origin: line.origin, end: line.end };
  }
  return undefined;
}

function relax(guess: Line): Line {
  let line = guess;
  for (let iteration = 0; iteration < ITERATIONS && !line.isSolved(); iteration++) {
    const step = leastSquares(line, line.residual, 1e-3, 400);
    const trials = [1, 0.5, 0.25, 0.1];
    let next: Line | undefined;
    for (const share of trials) {
      const trial = line.moved(step, -share);
      if (norm(trial.residual) < norm(line.residual) * (1 - 0.1 * share)) next = trial;
      if (next) break;
    }
    if (!next) break;
    line = next;
  }
  return line;
}

/** A trial line, with what is left of its equations and their derivative. */
class Line implements LinearMap {
  readonly origin: Vector;
  readonly end: Point;
  readonly residual: Vector;
  private readonly positions: Vector[];
  private readonly middles: Point[];
  /** These keep the equations of long and short steps alike in size. */
  private readonly weights: number[];

  /** `unknowns` holds the origin, and then the position after each step. */
  constructor(
    private readonly landscape: Landscape,
    private readonly lengths: number[],
    private readonly rate: number,
    private readonly unknowns: Vector,
  ) {
    this.origin = unknowns.slice(0, landscape.size);
    this.positions = [landscape.start(this.origin), ...this.split(unknowns, landscape.size)];
    this.middles = lengths.map((_, k) => landscape.at(middleOf(this.positions, k)));
    this.end = landscape.at(this.positions[lengths.length]);
    this.weights = lengths.map((length) => 1 / Math.hypot(1, (length * rate) / 2));
    this.residual = this.equations(this.positions, (k) => this.middles[k].velocity, this.end.velocity);
  }

  moved(step: Vector, share: number): Line {
    return new Line(this.landscape, this.lengths, this.rate, plus(this.unknowns, share, step));
  }

  isSolved(): boolean {
    const span = distance(this.positions[0], this.end.position);
    return norm(this.residual) <= TOLERANCE.relative * span + TOLERANCE.absolute;
  }

  /** Long steps allow solutions that the flow does not have. Along a true one Re S rises, and Im S stays. */
  isFlowLine(): boolean {
    const first = this.landscape.at(this.positions[0]);
    const drift = Math.abs(wrap(this.end.phase - first.phase, 2 * Math.PI));
    return this.isSolved() && drift <= 0.1 * (this.end.height - first.height) + TOLERANCE.absolute;
  }

  times(change: Vector): Vector {
    const { landscape } = this;
    const first = landscape.startTangent(this.origin, change.subarray(0, landscape.size));
    const tangents = [first, ...this.split(change, landscape.size)];
    const atEnd = landscape.curvature(this.end, tangents[this.lengths.length]);
    return this.equations(tangents, (k) => landscape.curvature(this.middles[k], middleOf(tangents, k)), atEnd);
  }

  transposeTimes(residual: Vector): Vector {
    const { landscape, lengths, weights } = this;
    const rows = this.split(residual, 0);
    const result = new Float64Array(this.unknowns.length);
    let cotangent = scaled(landscape.curvature(this.end, rows[lengths.length]), 1 / this.rate);
    for (let k = lengths.length - 1; k >= 0; k--) {
      const bent = landscape.curvature(this.middles[k], rows[k]);
      const at = landscape.size * (1 + 2 * k);
      for (let i = 0; i < bent.length; i++) {
        const shared = (-lengths[k] / 2) * bent[i];
        result[at + i] = cotangent[i] + weights[k] * (shared + rows[k][i]);
        bent[i] = weights[k] * (shared - rows[k][i]);
      }
      cotangent = bent;
    }
    result.set(landscape.startReverse(this.origin, cotangent));
    return result;
  }

  private equations(positions: Vector[], velocityAt: (step: number) => Vector, finalVelocity: Vector): Vector {
    const width = finalVelocity.length;
    const rows = new Float64Array(width * positions.length);
    this.lengths.forEach((length, k) => {
      const [from, to, velocity] = [positions[k], positions[k + 1], velocityAt(k)];
      for (let i = 0; i < width; i++) rows[k * width + i] = this.weights[k] * (to[i] - from[i] - length * velocity[i]);
    });
    rows.set(scaled(finalVelocity, 1 / this.rate), width * this.lengths.length);
    return rows;
  }

  private split(values: Vector, from: number): Vector[] {
    const width = 2 * this.landscape.size;
    const count = (values.length - from) / width;
    return Array.from({ length: count }, (_, k) => values.subarray(from + k * width, from + (k + 1) * width));
  }
}

function middleOf(points: Vector[], step: number): Vector {
  const [from, to] = [points[step], points[step + 1]];
  const middle = new Float64Array(from.length);
  for (let i = 0; i < middle.length; i++) middle[i] = (from[i] + to[i]) / 2;
  return middle;
}
