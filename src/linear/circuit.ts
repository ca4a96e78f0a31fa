/**
 * Complex arithmetic that is set at run time, so that nothing has to be compiled for it. It works on numbered *slots*,
 * and each of its rows does
 *
 *     target ← addend + factor × Σ weight × source.
 *
 * That is enough for sparse products, triangular solves, powers and dot products.
 */
export interface Circuit {
  slots: number;
  /** In order. One that comes several times is kept in memory once. */
  sweeps: Sweep[];
}

export interface Sweep {
  /** For each row: its target, its addend, its factor, and where its sources end. */
  rows: Int32Array;
  sources: Int32Array;
  /** A real and an imaginary part for each source. */
  weights: Float64Array;
}

export const ROW_FIELDS = 4;
/** The slots that hold constants. The rest are free. */
export const SLOT = { zero: 0, one: 1, free: 2 } as const;

export class CircuitWriter {
  private slots: number = SLOT.free;
  private rows: number[] = [];
  private sources: number[] = [];
  private weights: number[] = [];

  /** The first of so many new slots. */
  allocate(count = 1): number {
    return (this.slots += count) - count;
  }

  /** Adds to the sum of the present row. */
  add(source: number, re: number, im = 0): this {
    this.sources.push(source);
    this.weights.push(re, im);
    return this;
  }

  /** Ends the row, and gives its target, which is by default a new slot. */
  close({ target = this.allocate(), addend = SLOT.zero as number, factor = SLOT.one as number } = {}): number {
    this.rows.push(target, addend, factor, this.sources.length);
    return target;
  }

  /** The rows since the last sweep. */
  sweep(): Sweep {
    const { rows, sources, weights } = this;
    [this.rows, this.sources, this.weights] = [[], [], []];
    return { rows: Int32Array.from(rows), sources: Int32Array.from(sources), weights: Float64Array.from(weights) };
  }

  circuit(sweeps: Sweep[]): Circuit {
    return { slots: this.slots, sweeps };
  }
}

/** About the vector operations in one pass. */
export function circuitCost({ sweeps }: Circuit): number {
  return sweeps.reduce((sum, { rows, sources }) => sum + 16 * sources.length + (40 * rows.length) / ROW_FIELDS, 0);
}

/** In place, on a real and an imaginary part for each slot. This is the reference for the compiled code. */
export function runCircuit({ sweeps }: Circuit, values: Float64Array): void {
  values.set([0, 0, 1, 0]);
  for (const { rows, sources, weights } of sweeps) {
    for (let row = 0, k = 0; row < rows.length; row += ROW_FIELDS) {
      let re = 0;
      let im = 0;
      for (; k < rows[row + 3]; k++) {
        const source = 2 * sources[k];
        re += weights[2 * k] * values[source] - weights[2 * k + 1] * values[source + 1];
        im += weights[2 * k] * values[source + 1] + weights[2 * k + 1] * values[source];
      }
      const addend = 2 * rows[row + 1];
      const factor = 2 * rows[row + 2];
      const real = values[addend] + values[factor] * re - values[factor + 1] * im;
      values[2 * rows[row] + 1] = values[addend + 1] + values[factor] * im + values[factor + 1] * re;
      values[2 * rows[row]] = real;
    }
  }
}
