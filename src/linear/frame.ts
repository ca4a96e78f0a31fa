import { logDeterminantOf, type SparseFactor } from './factor';

/**
 * White coordinates y = M^½ (x − centre), written into arrays that the caller keeps. With a `period`, each angle is
 * taken on the turn nearest to where the later ones predict it. That maps the torus one to one onto a box of y, and a
 * flat direction through all the angles wraps as a whole.
 */
export class Frame {
  /** log |det ∂y/∂x|. */
  readonly logScale: number;
  private readonly roots: Float64Array;
  /** By position: what the later variables add to each. */
  private readonly pull: Float64Array;

  constructor(
    readonly centre: Float64Array,
    readonly precision: SparseFactor,
    private readonly period = 0,
  ) {
    this.logScale = logDeterminantOf(precision) / 2;
    this.roots = precision.diagonal.map(Math.sqrt);
    this.pull = new Float64Array(centre.length);
  }

  /** Fills in y, and gives |y|². */
  whiten(x: Float64Array, y: Float64Array): number {
    const { centre, period, pull, roots } = this;
    const { order, rowStart, columns, values } = this.precision;
    let squared = 0;
    for (let i = order.length - 1; i >= 0; i--) {
      const variable = order[i];
      let offset = x[variable] - centre[variable];
      if (period) offset -= period * Math.round((offset + pull[i]) / period);
      const white = (offset + pull[i]) * roots[i];
      pull[i] = 0;
      y[variable] = white;
      squared += white * white;
      for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) pull[columns[k]] += values[k] * offset;
    }
    return squared;
  }

  /** Fills in x, and says whether y lies in the box, so that `whiten` would give it back. */
  place(y: Float64Array, x: Float64Array): boolean {
    const { centre, period, pull, roots } = this;
    const { order, rowStart, columns, values } = this.precision;
    let isInside = true;
    for (let i = order.length - 1; i >= 0; i--) {
      const variable = order[i];
      const residual = y[variable] / roots[i];
      if (period && 2 * Math.abs(residual) >= period) isInside = false;
      const offset = residual - pull[i];
      pull[i] = 0;
      x[variable] = centre[variable] + offset;
      for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) pull[columns[k]] += values[k] * offset;
    }
    return isInside;
  }

  /** The x of these white coordinates. */
  at(y: Float64Array): Float64Array {
    const x = new Float64Array(y.length);
    this.place(y, x);
    return x;
  }
}
