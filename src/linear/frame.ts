import type { Periods } from '../periods';
import { logDeterminantOf, type SparseFactor } from './factor';

/** L by columns, each from the bottom up. A column's sum stays in a register, where a row would scatter into memory. */
interface Columns {
  start: Int32Array;
  rows: Int32Array;
  values: Float64Array;
}

function byColumns({ order, rowStart, columns, values }: SparseFactor): Columns {
  const start = new Int32Array(order.length + 1);
  for (const column of columns) start[column + 1]++;
  for (let i = 0; i < order.length; i++) start[i + 1] += start[i];
  const result = { start, rows: new Int32Array(columns.length), values: new Float64Array(columns.length) };
  const next = start.slice();
  for (let i = order.length - 1; i >= 0; i--) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      const at = next[columns[k]]++;
      result.rows[at] = i;
      result.values[at] = values[k];
    }
  }
  return result;
}

/**
 * White coordinates y = M^½ (x − centre), written into arrays that the caller keeps. Each angle is
 * taken on the turn nearest to where the later ones predict it. That maps the torus one to one onto a box of y, and a
 * flat direction through all the angles wraps as a whole.
 */
export class Frame {
  /** log |det ∂y/∂x|. */
  readonly logScale: number;
  /** The loops read it here, since factors come in several shapes and V8 would compile them again for each. */
  private readonly order: Int32Array;
  private readonly roots: Float64Array;
  private readonly columns: Columns;
  /** By position, with 0 for a real variable. */
  private readonly periods: Float64Array;
  private readonly hasAngles: boolean;
  /** x − centre, by position. */
  private readonly offsets: Float64Array;

  constructor(
    readonly centre: Float64Array,
    readonly precision: SparseFactor,
    periods?: Periods,
  ) {
    this.logScale = logDeterminantOf(precision) / 2;
    this.order = precision.order;
    this.roots = precision.diagonal.map(Math.sqrt);
    this.columns = byColumns(precision);
    this.periods = new Float64Array(centre.length);
    if (periods) this.order.forEach((variable, i) => (this.periods[i] = periods[variable]));
    this.hasAngles = periods !== undefined;
    this.offsets = new Float64Array(centre.length);
  }

  /** Fills in y, and gives |y|². */
  whiten(x: Float64Array, y: Float64Array): number {
    const { centre, periods, offsets, order, roots } = this;
    const { start, rows, values } = this.columns;
    let squared = 0;
    for (let i = order.length - 1; i >= 0; i--) {
      const variable = order[i];
      let pull = 0;
      for (let k = start[i], end = start[i + 1]; k < end; k++) pull += values[k] * offsets[rows[k]];
      let offset = x[variable] - centre[variable];
      const period = periods[i];
      if (period > 0) offset -= period * Math.round((offset + pull) / period);
      const white = (offset + pull) * roots[i];
      offsets[i] = offset;
      y[variable] = white;
      squared += white * white;
    }
    return squared;
  }

  /** Fills in x, and says whether y lies in the box, so that `whiten` would give it back. */
  place(y: Float64Array, x: Float64Array): boolean {
    const { centre, periods, offsets, order, roots } = this;
    const { start, rows, values } = this.columns;
    let isInside = true;
    for (let i = order.length - 1; i >= 0; i--) {
      const variable = order[i];
      let pull = 0;
      for (let k = start[i], end = start[i + 1]; k < end; k++) pull += values[k] * offsets[rows[k]];
      const residual = y[variable] / roots[i];
      if (periods[i] > 0 && 2 * Math.abs(residual) >= periods[i]) isInside = false;
      const offset = residual - pull;
      offsets[i] = offset;
      x[variable] = centre[variable] + offset;
    }
    return isInside;
  }

  /** The point x, with each angle on the turn that `whiten` takes. */
  nearestImage(x: Float64Array): Float64Array {
    if (!this.hasAngles) return x;
    const y = new Float64Array(x.length);
    this.whiten(x, y);
    return this.at(y);
  }

  /** The x of these white coordinates. */
  at(y: Float64Array): Float64Array {
    const x = new Float64Array(y.length);
    this.place(y, x);
    return x;
  }
}
