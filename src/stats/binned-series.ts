const FIRST_ALLOCATION = 32;

/** Column sums over consecutive samples. When the bins run out, neighbours merge, so memory is bounded. */
export class BinnedSeries {
  /** `bins` rows of `width` sums. Only the last bin may be partly filled. */
  data = new Float64Array(0);
  bins = 0;
  binSize = 1;
  private roomInLastBin = 0;

  /** The capacity, in bins, must be even. */
  constructor(
    readonly width: number,
    private readonly capacity: number,
  ) {}

  /** Makes room for one sample, and returns where in `data` to add it. `data` may be replaced. */
  advance(): number {
    if (this.roomInLastBin === 0) this.openBin();
    this.roomInLastBin--;
    return (this.bins - 1) * this.width;
  }

  /** Multiplies the columns from `firstColumn` up to `end`. */
  rescale(firstColumn: number, factor: number, end = this.width): void {
    const { data, width } = this;
    for (let start = 0; start < this.bins * width; start += width) {
      for (let column = firstColumn; column < end; column++) data[start + column] *= factor;
    }
  }

  /** The sums at a bin size that is a multiple of the present one. Not a copy, if the two are equal. */
  at(binSize: number): Float64Array {
    const { data, width, bins } = this;
    if (binSize === this.binSize) return data.subarray(0, bins * width);
    const group = binSize / this.binSize;
    const merged = new Float64Array(Math.ceil(bins / group) * width);
    for (let bin = 0; bin < bins; bin++) {
      const target = Math.floor(bin / group) * width;
      for (let column = 0; column < width; column++) merged[target + column] += data[bin * width + column];
    }
    return merged;
  }

  private openBin(): void {
    if (this.bins === this.capacity) this.mergeNeighbours();
    if (this.bins * this.width === this.data.length) {
      const grown = new Float64Array(Math.min(this.capacity, Math.max(FIRST_ALLOCATION, 4 * this.bins)) * this.width);
      grown.set(this.data);
      this.data = grown;
    }
    this.bins++;
    this.roomInLastBin = this.binSize;
  }

  private mergeNeighbours(): void {
    const { data, width } = this;
    this.bins /= 2;
    this.binSize *= 2;
    const end = this.bins * width;
    for (let start = 0; start < end; start += width) {
      for (let column = 0; column < width; column++) {
        data[start + column] = data[2 * start + column] + data[2 * start + width + column];
      }
    }
    data.fill(0, end);
  }
}
