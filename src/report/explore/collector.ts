import type { Result } from '../../run/result';
import type { AccumulatorShape } from '../../stats';
import { COLUMN, rowWidth } from '../../stats/samples';
import type { Exploration, KeptSample } from './exploration';
import { Openings } from './openings';
import { Windows } from './windows';

/** Fewer samples are kept where each has many variables. */
const KEPT = { most: 2000, fewest: 128, numbers: 2 ** 19 };
/** Odd, so that the chains take turns to be kept, whatever power of two the stride is. */
const STAGGER = 0x9e37;

/** Gathers what the plots need from a stream of samples. Where the stream is cut changes nothing. */
export class Collector {
  private readonly windows: Windows;
  private readonly openings: Openings;
  private readonly width: number;
  private readonly capacity: number;
  private readonly seen: number[];
  private kept: { chain: number; index: number; sample: KeptSample }[] = [];
  private stride = 1;

  constructor(
    shape: AccumulatorShape,
    private readonly size: number,
  ) {
    this.windows = new Windows(shape);
    this.openings = new Openings(shape);
    this.width = rowWidth(shape.observables, shape);
    this.capacity = Math.max(KEPT.fewest, Math.min(KEPT.most, Math.floor(KEPT.numbers / size)));
    this.seen = new Array<number>(shape.chains).fill(0);
  }

  /** Appends consecutive samples of one chain: their rows, and their x. */
  add(chain: number, rows: Float64Array, configurations: Float64Array): void {
    this.windows.add(chain, this.seen[chain], rows);
    this.openings.add(chain, rows);
    this.thin(chain, rows, configurations);
    this.seen[chain] += rows.length / this.width;
  }

  /** The samples still lack z, for which the model is needed. */
  finish(result: Result, weighted: boolean): Exploration {
    const { windows, ...histogram } = this.windows.finish();
    return {
      result,
      size: this.size,
      weighted,
      samples: this.kept.sort((a, b) => a.chain - b.chain || a.index - b.index).map(({ sample }) => sample),
      contours: [],
      // Without det J, the estimates and the phases would be simply wrong.
      windows: weighted ? windows : [],
      ...histogram,
      ...this.openings.finish(weighted),
      notes: [],
    };
  }

  private isKept(chain: number, index: number): boolean {
    return (index + STAGGER * chain) % this.stride === 0;
  }

  private thin(chain: number, rows: Float64Array, configurations: Float64Array): void {
    const { size, width } = this;
    for (let k = 0, index = this.seen[chain]; k * width < rows.length; k++, index++) {
      if (!this.isKept(chain, index)) continue;
      const row = rows.subarray(k * width, (k + 1) * width);
      const sample: KeptSample = {
        tau: row[COLUMN.tau],
        x: Array.from(configurations.subarray(k * size, (k + 1) * size)),
        action: row[COLUMN.action],
        logJacobian: row[COLUMN.logJacobian],
        logWeight: [row[COLUMN.logWeight], row[COLUMN.logWeight + 1]],
      };
      if (Number.isFinite(sample.action)) this.kept.push({ chain, index, sample });
      while (this.kept.length > this.capacity) {
        this.stride *= 2;
        this.kept = this.kept.filter((kept) => this.isKept(kept.chain, kept.index));
      }
    }
  }
}

/** At most `count` items, evenly spaced. */
export function spreadOf<Item>(items: readonly Item[], count: number): Item[] {
  const length = Math.min(count, items.length);
  return Array.from({ length }, (_, k) => items[Math.floor((k * items.length) / length)]);
}
