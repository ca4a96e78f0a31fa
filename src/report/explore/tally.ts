import type { Histogram } from './exploration';

/** Samples fall into this many nearly independent batches, whose spread gives the errors. */
export const BATCHES = 16;

/** Counts in equal bins, for each batch. */
export class Tally {
  private readonly counts: Float64Array;

  constructor(
    readonly bins: number,
    private readonly low: number,
    private readonly high: number,
  ) {
    this.counts = new Float64Array(BATCHES * bins);
  }

  add(batch: number, value: number): void {
    const bin = Math.floor(((value - this.low) / (this.high - this.low)) * this.bins);
    this.counts[batch * this.bins + Math.max(0, Math.min(this.bins - 1, bin))]++;
  }

  /** The share of all counts that lie in `width` bins from `first` on. Bins wrap round, as those of an angle do. */
  share(first: number, width: number): { value: number; error: number } {
    const inBatches = (from: number, count: number): number[] =>
      Array.from({ length: BATCHES }, (_, batch) => {
        let sum = 0;
        for (let k = 0; k < count; k++)
          sum += this.counts[batch * this.bins + ((from + k + 2 * this.bins) % this.bins)];
        return sum;
      });
    const [inside, totals] = [inBatches(first, width), inBatches(0, this.bins)];
    const total = totals.reduce((sum, count) => sum + count, 0);
    if (total === 0) return { value: 0, error: 0 };
    const value = inside.reduce((sum, count) => sum + count, 0) / total;
    const filled = totals.filter((count) => count > 0).length;
    const squares = inside.reduce((sum, count, batch) => sum + (count - value * totals[batch]) ** 2, 0);
    const variance = filled > 1 ? (squares * filled) / (filled - 1) : total * value * (1 - value);
    return { value, error: Math.sqrt(variance) / total };
  }

  /** `count` bars of `width` bins each, from the bin `first` on, whose left edge is said to be at `edge`. */
  histogram(first = 0, width = 1, count = this.bins, edge = this.low): Histogram {
    const spacing = (width * (this.high - this.low)) / this.bins;
    const shares = Array.from({ length: count }, (_, bar) => this.share(first + bar * width, width));
    return {
      edges: Array.from({ length: count + 1 }, (_, bar) => edge + bar * spacing),
      density: shares.map(({ value }) => value / spacing),
      error: shares.map(({ error }) => error / spacing),
    };
  }
}
