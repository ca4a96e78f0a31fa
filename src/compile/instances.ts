import type { NumberId } from '../graph/expressions';
import type { IntList } from '../graph/sequences';
import type { Template } from './templates';

/** Statements of one template, as rows of numbers: the index of each place in its array, and then the constants. */
export class Instances {
  readonly length: number;
  private readonly placeCount: number;

  private constructor(
    readonly template: Template,
    private readonly data: Int32Array,
    /** Where each row is in `data`. */
    private readonly starts: Int32Array,
  ) {
    this.length = starts.length;
    this.placeCount = template.arrays.length;
  }

  static of(template: Template, { data, length }: IntList): Instances {
    const width = template.arrays.length + template.constantCount;
    return new Instances(
      template,
      data,
      new Int32Array(length / width).map((_, row) => row * width),
    );
  }

  index(row: number, place: number): number {
    return this.data[this.starts[row] + place];
  }

  constant(row: number, k: number): NumberId {
    return this.data[this.starts[row] + this.placeCount + k];
  }

  every(holds: (row: number) => boolean): boolean {
    for (let row = 0; row < this.length; row++) if (!holds(row)) return false;
    return true;
  }

  shareConstants(one: number, other: number): boolean {
    for (let k = 0; k < this.template.constantCount; k++)
      if (this.constant(one, k) !== this.constant(other, k)) return false;
    return true;
  }

  /** Whether every place advances to this row as it did to the last. */
  continuesStride(row: number): boolean {
    for (let k = 0; k < this.placeCount; k++) {
      if (this.index(row, k) !== 2 * this.index(row - 1, k) - this.index(row - 2, k)) return false;
    }
    return true;
  }

  /** By where they write, and then by where they read. */
  sorted(): Instances {
    const { data, placeCount } = this;
    const compare = (a: number, b: number): number => {
      for (let k = placeCount - 1; k >= 0; k--) if (data[a + k] !== data[b + k]) return data[a + k] - data[b + k];
      return 0;
    };
    // Statements are made from the last to the first, so this is often the order already.
    const starts = this.starts.toReversed();
    const isSorted = starts.every((start, row) => row === 0 || compare(starts[row - 1], start) < 0);
    return new Instances(this.template, data, isSorted ? starts : new Int32Array([...this.starts].sort(compare)));
  }

  pick(rows: number[]): Instances {
    return new Instances(
      this.template,
      this.data,
      new Int32Array(rows).map((row) => this.starts[row]),
    );
  }

  slice(start: number, end: number): Instances {
    return new Instances(this.template, this.data, this.starts.subarray(start, end));
  }
}
