import { BinnedSeries } from './binned-series';
import { COLUMN, IDENTITY_COUNT } from './samples';
import type { WeightTail } from './weight-tail';

/** The unweighted quantities that show whether chains mix. */
export const TRACES = [
  { name: 'the action', column: COLUMN.action, isMonitor: false },
  { name: 'τ', column: COLUMN.tau, isMonitor: false },
  { name: 'basin monitor 1', column: COLUMN.monitors, isMonitor: true },
  { name: 'basin monitor 2', column: COLUMN.monitors + 1, isMonitor: true },
] as const;

/** Columns of the fine series, which gives the estimates. A complex w is followed by w O for every entry. */
export const FINE = { modulus: 0, weight: 1 } as const;

/** Its last columns, where there is a bridge. They are unweighted: σ(L) forth, σ(−L) back, and each times σ(L). */
export const BRIDGE = { forth: 0, back: 1, forthTest: 2, backTest: 3, width: 4 } as const;

export function logistic(value: number): number {
  return 1 / (1 + Math.exp(-value));
}

/**
 * Columns of the coarse series, which serves the diagnostics. `weight` is followed by w times each identity.
 * `halves` holds w and every w O for the lower half of the τ range, then for the upper; it is absent at fixed τ.
 */
export const COARSE = {
  count: 0,
  traces: 1,
  weight: 1 + TRACES.length,
  halves: 3 + TRACES.length + 2 * IDENTITY_COUNT,
} as const;

/** With u = w (O − origin): the sums of Re u Re u, Re u Im u, Im u Im u, Re u Re w, Re u Im w, Im u Re w, Im u Im w. */
export const MOMENTS_PER_ENTRY = 7;

/** How far log |w| may pass the scale before the scale is raised. */
const HEADROOM = 20;

export interface RecordLayout {
  /** The complex columns from the observables on. */
  entries: number;
  bridged: boolean;
  /** The middle of the τ range; absent at fixed τ. */
  tauMiddle: number | undefined;
  fine: { width: number; capacity: number };
  coarse: { width: number; capacity: number };
}

/** All that is kept of one chain. It depends on that chain's rows alone, taken one at a time. */
export class ChainRecord {
  /** Rows kept, those of weight zero included. */
  length = 0;
  invalid = 0;
  /** Rows that differ from the one before. */
  moves = 0;
  /** The most consecutive equal rows. */
  longestStay = 0;
  /** Stored weights are w / exp(logScale). */
  logScale = -Infinity;
  readonly fine: BinnedSeries;
  readonly coarse: BinnedSeries;
  /** The first row of nonzero weight. Measuring from it keeps sums of squares from cancelling. */
  readonly origin: Float64Array;
  /** The sums of Re w Re w, Re w Im w and Im w Im w. */
  readonly weightMoments = new Float64Array(3);
  /** For the identities, then the observables. They give the variance per sample once bins have merged. */
  readonly moments: Float64Array;
  readonly traceSquares = new Float64Array(TRACES.length);
  /** The latest traces, then log |w| and the last observable entry. */
  private readonly latest = new Float64Array(TRACES.length + 3);
  private stay = 0;

  constructor(
    private readonly layout: RecordLayout,
    private readonly tail: WeightTail,
  ) {
    this.fine = new BinnedSeries(layout.fine.width, layout.fine.capacity);
    this.coarse = new BinnedSeries(layout.coarse.width, layout.coarse.capacity);
    this.origin = new Float64Array(COLUMN.observables + 2 * layout.entries);
    this.moments = new Float64Array(MOMENTS_PER_ENTRY * (IDENTITY_COUNT + layout.entries));
  }

  add(rows: Float64Array): void {
    const [width, { bridged }] = [this.origin.length, this.layout];
    for (let row = 0; row < rows.length; row += bridged ? width + 2 : width) {
      const logModulus = rows[row + COLUMN.logWeight];
      if (logModulus === -Infinity) this.addWeightless();
      else if (!isFiniteRow(rows, row, width)) {
        this.invalid++;
        continue;
      } else {
        if (logModulus > this.logScale + HEADROOM) this.raiseScale(rows.subarray(row, row + width));
        this.noteMove(rows, row);
        this.addWeighted(rows, row, this.addTraces());
      }
      if (bridged) this.addBridge(logistic(rows[row + width]), logistic(-rows[row + width + 1]));
    }
  }

  private addBridge(forth: number, back: number): void {
    const { data, bins, width } = this.fine;
    const first = bins * width - BRIDGE.width;
    data[first + BRIDGE.forth] += forth;
    data[first + BRIDGE.back] += back;
    data[first + BRIDGE.forthTest] += forth * forth;
    data[first + BRIDGE.backTest] += back * (1 - back);
  }

  /** The rest of such a row may be undefined, as at a zero of a determinant, so the traces stay where they were. */
  private addWeightless(): void {
    this.fine.advance();
    this.addTraces();
  }

  private raiseScale(row: Float64Array): void {
    const logScale = row[COLUMN.logWeight];
    if (this.logScale === -Infinity) this.origin.set(row);
    else {
      const factor = Math.exp(this.logScale - logScale);
      this.fine.rescale(0, factor, FINE.weight + 2 + 2 * this.layout.entries);
      this.coarse.rescale(COARSE.weight, factor);
      for (const sums of [this.weightMoments, this.moments]) {
        for (let index = 0; index < sums.length; index++) sums[index] *= factor * factor;
      }
    }
    this.logScale = logScale;
  }

  private noteMove(rows: Float64Array, row: number): void {
    const { latest, origin } = this;
    const action = rows[row + COLUMN.action] - origin[COLUMN.action];
    const tau = rows[row + COLUMN.tau] - origin[COLUMN.tau];
    const monitor1 = rows[row + COLUMN.monitors] - origin[COLUMN.monitors];
    const monitor2 = rows[row + COLUMN.monitors + 1] - origin[COLUMN.monitors + 1];
    const logModulus = rows[row + COLUMN.logWeight];
    const real = rows[row + origin.length - 2];
    const imaginary = rows[row + origin.length - 1];
    const repeats =
      this.stay > 0 &&
      action === latest[0] &&
      tau === latest[1] &&
      monitor1 === latest[2] &&
      monitor2 === latest[3] &&
      logModulus === latest[4] &&
      real === latest[5] &&
      imaginary === latest[6];
    if (repeats) this.stay++;
    else {
      if (this.stay > 0) this.moves++;
      this.stay = 1;
      // A rejection repeats a weight, and ties would flatten the fitted tail.
      this.tail.add(logModulus);
      latest[0] = action;
      latest[1] = tau;
      latest[2] = monitor1;
      latest[3] = monitor2;
      latest[4] = logModulus;
      latest[5] = real;
      latest[6] = imaginary;
    }
    if (this.stay > this.longestStay) this.longestStay = this.stay;
  }

  /** Returns where the sample's coarse bin starts. */
  private addTraces(): number {
    const bin = this.coarse.advance();
    const { data } = this.coarse;
    const { latest, traceSquares } = this;
    this.length++;
    data[bin + COARSE.count]++;
    for (let trace = 0; trace < traceSquares.length; trace++) {
      data[bin + COARSE.traces + trace] += latest[trace];
      traceSquares[trace] += latest[trace] * latest[trace];
    }
    return bin;
  }

  private addWeighted(rows: Float64Array, row: number, coarseBin: number): void {
    const { origin, moments, weightMoments } = this;
    const { entries, tauMiddle } = this.layout;
    const modulus = Math.exp(rows[row + COLUMN.logWeight] - this.logScale);
    const angle = rows[row + COLUMN.logWeight + 1];
    const weightRe = modulus * Math.cos(angle);
    const weightIm = modulus * Math.sin(angle);
    weightMoments[0] += weightRe * weightRe;
    weightMoments[1] += weightRe * weightIm;
    weightMoments[2] += weightIm * weightIm;

    const fineBin = this.fine.advance();
    const fine = this.fine.data;
    const coarse = this.coarse.data;
    const fineWeight = fineBin + FINE.weight;
    const coarseWeight = coarseBin + COARSE.weight;
    fine[fineBin + FINE.modulus] += modulus;
    fine[fineWeight] += weightRe;
    fine[fineWeight + 1] += weightIm;
    coarse[coarseWeight] += weightRe;
    coarse[coarseWeight + 1] += weightIm;
    let half = -1;
    if (tauMiddle !== undefined) {
      half = coarseBin + COARSE.halves + Number(rows[row + COLUMN.tau] >= tauMiddle) * (2 + 2 * entries);
      coarse[half] += weightRe;
      coarse[half + 1] += weightIm;
    }

    // The observables follow the identities in a row, so one loop serves both.
    let moment = 0;
    for (let column = COLUMN.identities; column < origin.length; column += 2, moment += MOMENTS_PER_ENTRY) {
      const real = rows[row + column];
      const imaginary = rows[row + column + 1];
      const productRe = weightRe * real - weightIm * imaginary;
      const productIm = weightRe * imaginary + weightIm * real;
      if (column < COLUMN.observables) {
        const offset = 2 + column - COLUMN.identities;
        coarse[coarseWeight + offset] += productRe;
        coarse[coarseWeight + offset + 1] += productIm;
      } else {
        const offset = 2 + column - COLUMN.observables;
        fine[fineWeight + offset] += productRe;
        fine[fineWeight + offset + 1] += productIm;
        if (half >= 0) {
          coarse[half + offset] += productRe;
          coarse[half + offset + 1] += productIm;
        }
      }
      const offsetRe = real - origin[column];
      const offsetIm = imaginary - origin[column + 1];
      const shiftedRe = weightRe * offsetRe - weightIm * offsetIm;
      const shiftedIm = weightRe * offsetIm + weightIm * offsetRe;
      moments[moment] += shiftedRe * shiftedRe;
      moments[moment + 1] += shiftedRe * shiftedIm;
      moments[moment + 2] += shiftedIm * shiftedIm;
      moments[moment + 3] += shiftedRe * weightRe;
      moments[moment + 4] += shiftedRe * weightIm;
      moments[moment + 5] += shiftedIm * weightRe;
      moments[moment + 6] += shiftedIm * weightIm;
    }
  }
}

/** log |det J| is no part of any estimate, so it may be anything. */
function isFiniteRow(rows: Float64Array, row: number, width: number): boolean {
  for (let column = 0; column < width; column++) {
    if (!Number.isFinite(rows[row + column]) && column !== COLUMN.logJacobian) return false;
  }
  return true;
}
