// Complex least squares, by the normal equations.
import { Complex, type Pair } from '../graph/complex';
import type { ComplexArray } from '../kernel/compiled-action';
import { FIT } from './policy';

export function entryOf(list: ArrayLike<number>, i: number): Complex {
  return new Complex(list[2 * i], list[2 * i + 1]);
}

export function addMultiple(target: ComplexArray, [re, im]: Pair, vector: ComplexArray): void {
  for (let k = 0; k < target.length; k += 2) {
    target[k] += re * vector[k] - im * vector[k + 1];
    target[k + 1] += re * vector[k + 1] + im * vector[k];
  }
}

/** Σ conj(a) b, over the length of a. */
export function inner(a: ComplexArray, b: ComplexArray): Pair {
  let re = 0;
  let im = 0;
  for (let k = 0; k < a.length; k += 2) {
    re += a[k] * b[k] + a[k + 1] * b[k + 1];
    im += a[k] * b[k + 1] - a[k + 1] * b[k];
  }
  return [re, im];
}

/** The inner products of some columns. Each is taken once, however many fits need it. */
export class Gram {
  private readonly products = new Map<number, Pair>();

  /** `parts` are those of stretches that make up these columns. */
  constructor(
    readonly columns: ComplexArray[],
    private readonly parts?: Gram[],
  ) {}

  /**
   * Fits the column `target` by the columns `used`. The result gives the coefficients for the first so many of them
   * alone, since the Cholesky factor holds those of every such fit. A column that earlier ones span gets zero.
   */
  fit(used: number[], target: number): (count: number) => Pair[] {
    // Row j holds the components of column j along the earlier ones, once those are made orthonormal.
    const rows: ComplexArray[] = [];
    const lengths: number[] = [];
    const componentsOf = (column: number): ComplexArray => {
      const row = new Float64Array(2 * rows.length);
      rows.forEach((earlier, j) => {
        const [whole, shared] = [this.product(used[j], column), inner(earlier, row)];
        row[2 * j] = (whole[0] - shared[0]) / lengths[j];
        row[2 * j + 1] = (whole[1] - shared[1]) / lengths[j];
      });
      return row;
    };
    for (const column of used) {
      const [row, [squared]] = [componentsOf(column), this.product(column, column)];
      const rest = squared - inner(row, row)[0];
      rows.push(row);
      lengths.push(rest > FIT.independence * squared ? Math.sqrt(rest) : Infinity);
    }
    const components = componentsOf(target);
    return (count) => {
      const left = components.slice(0, 2 * count);
      const coefficients: Pair[] = [];
      for (let j = count - 1; j >= 0; j--) {
        const [re, im] = (coefficients[j] = [left[2 * j] / lengths[j] + 0, left[2 * j + 1] / lengths[j] + 0]);
        addMultiple(left.subarray(0, 2 * j), [-re, -im], rows[j]);
      }
      return coefficients;
    };
  }

  private product(a: number, b: number): Pair {
    const key = a * this.columns.length + b;
    if (!this.products.has(key)) {
      const shares = this.parts?.map((part) => part.product(a, b)) ?? [inner(this.columns[a], this.columns[b])];
      this.products.set(
        key,
        shares.reduce(([re, im], share) => [re + share[0], im + share[1]]),
      );
    }
    return this.products.get(key) as Pair;
  }
}
