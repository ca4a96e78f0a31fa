import type { Pair } from '../graph/complex';
import type { Formulas } from '../graph/formulas';
import { BRIDGE, ChainRecord, COARSE, FINE, type RecordLayout } from './chain-record';
import { entryCount, type Extras, rowWidth, type ObservableShape } from './samples';
import { WeightTail } from './weight-tail';

export interface AccumulatorShape extends Extras {
  observables: readonly ObservableShape[];
  derived?: Formulas;
  /** Where there is a bridge: log (Z / (⟨w⟩ × its ratio)). */
  logFactor?: Pair;
  chains: number;
  /** The range of the flow time. Its ends are equal at fixed τ. */
  tau: readonly [low: number, high: number];
}

interface Budget {
  bins: number;
  doubles: number;
  /** What a chain gets of `bins` however many chains there are. */
  leastPerChain: number;
}

const FINE_BUDGET: Budget = { bins: 2 ** 20, doubles: 2 ** 23, leastPerChain: 256 };
const COARSE_BUDGET: Budget = { bins: 2 ** 13, doubles: 2 ** 23, leastPerChain: 64 };

/**
 * Collects samples in bounded memory. Each chain has its own scale and its own share of the bins, so that nothing
 * depends on how rows are cut into chunks or on how chains interleave.
 */
export class Accumulator {
  readonly tail = new WeightTail();
  private readonly layout: RecordLayout;
  private readonly width: number;
  private readonly records: (ChainRecord | undefined)[];
  private added = 0;

  constructor(readonly shape: AccumulatorShape) {
    const { observables, chains, tau, improved, bridged = false } = shape;
    const entries = (improved ? 2 : 1) * entryCount(observables);
    const tauMiddle = tau[0] < tau[1] ? (tau[0] + tau[1]) / 2 : undefined;
    const weightedColumns = 2 + 2 * entries;
    this.layout = {
      entries,
      bridged,
      tauMiddle,
      fine: share(FINE_BUDGET, FINE.weight + weightedColumns + (bridged ? BRIDGE.width : 0), chains),
      coarse: share(COARSE_BUDGET, COARSE.halves + (tauMiddle === undefined ? 0 : 2 * weightedColumns), chains),
    };
    this.width = rowWidth(observables, shape);
    this.records = new Array<ChainRecord | undefined>(chains).fill(undefined);
  }

  /** The rows added, those left out as not finite included. */
  get samples(): number {
    return this.added;
  }

  /** The chains that have been given rows, in order. */
  get chains(): ChainRecord[] {
    return this.records.filter((record) => record !== undefined);
  }

  /** Appends rows, in time order, to one chain. They are not retained. */
  add(chain: number, rows: Float64Array): void {
    if (!Number.isInteger(chain) || chain < 0 || chain >= this.records.length) {
      throw new RangeError(`There is no chain ${chain} among ${this.records.length}.`);
    }
    if (rows.length % this.width !== 0) {
      throw new RangeError(`${rows.length} numbers do not make whole rows of ${this.width}.`);
    }
    if (rows.length === 0) return;
    (this.records[chain] ??= new ChainRecord(this.layout, this.tail)).add(rows);
    this.added += rows.length / this.width;
  }
}

function share(budget: Budget, width: number, chains: number): { width: number; capacity: number } {
  const bins = Math.min(Math.max(budget.bins / chains, budget.leastPerChain), budget.doubles / width / chains);
  return { width, capacity: 2 * Math.max(1, Math.floor(bins / 2)) };
}
