const KEPT_WEIGHTS = 1024;
const FEWEST_FITTED = 20;

/** The largest values of log |w|. Which values are kept does not depend on the order of their arrival. */
export class WeightTail {
  /** A binary heap with the smallest value at its root. */
  private readonly heap = new Float64Array(KEPT_WEIGHTS).fill(-Infinity);
  private offered = 0;

  add(logWeight: number): void {
    const { heap } = this;
    this.offered++;
    if (logWeight <= heap[0]) return;
    let parent = 0;
    for (let child = 1; child < KEPT_WEIGHTS; child = 2 * parent + 1) {
      if (child + 1 < KEPT_WEIGHTS && heap[child + 1] < heap[child]) child++;
      if (heap[child] >= logWeight) break;
      heap[parent] = heap[child];
      parent = child;
    }
    heap[parent] = logWeight;
  }

  /**
   * The k of P(|w| > t) ∝ t^(−1/k), or nothing with too few weights to say. Hill's estimator is the mean excess of log |w|
   * over a threshold, so it is near 0 for nearly constant weights, whatever the shape of their small spread.
   * A true power law gives one k at every depth. A gap under a bounded group of large weights does not, hence the minimum.
   */
  paretoIndex(): number | undefined {
    const depth = Math.floor(Math.min(this.offered / 5, 3 * Math.sqrt(this.offered), KEPT_WEIGHTS - 1));
    if (depth < FEWEST_FITTED) return undefined;
    const descending = this.heap.slice().sort().reverse();
    const meanExcess = (count: number): number =>
      descending.subarray(0, count).reduce((sum, value) => sum + (value - descending[count]), 0) / count;
    return Math.min(meanExcess(depth), meanExcess(Math.max(FEWEST_FITTED, Math.floor(depth / 4))));
  }
}
