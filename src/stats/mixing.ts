import type { BinTable } from './bin-table';
import { COARSE, TRACES } from './chain-record';
import { worst, type Diagnostics, type MixingFinding } from './results';
import { seriesError, type SeriesError } from './series-error';

/** A trace whose standard deviation is below this share of its mean (or of 1) is constant up to rounding. */
const TRACE_ROUNDING = 1e-12;

type Agreement = Pick<Diagnostics, 'traceRHat' | 'monitorRHat' | 'traceSpread' | 'monitorSpread' | 'leastSettling'>;

/** Compares the chains on the action, τ and the basin monitors, unweighted. It takes the coarse table. */
export function mixing(table: BinTable): Agreement {
  const findings = TRACES.map((_, trace) => compareChains(table, trace));
  const monitors = findings.filter((_, trace) => TRACES[trace].isMonitor);
  const others = findings.filter((_, trace) => !TRACES[trace].isMonitor);
  return {
    leastSettling: Math.min(...findings.map((finding) => finding?.spread.settling ?? Infinity)),
    traceRHat: worst(others.map((finding) => finding?.rHat)),
    monitorRHat: worst(monitors.map((finding) => finding?.rHat)),
    traceSpread: worst(others.map((finding) => finding?.spread)),
    monitorSpread: worst(monitors.map((finding) => finding?.spread)),
  };
}

/** `tauInt` is in samples, and belongs to the error of `series`. */
export function spreadFinding(subject: string, series: SeriesError, tauInt: number, table: BinTable): MixingFinding {
  const settling = table.samples / table.chains.length / Math.max(0.5, tauInt * series.withinShare);
  return { subject, figure: series.spreadRatio, score: series.spreadScore, tests: 1, settling };
}

function compareChains(table: BinTable, trace: number): { rHat: MixingFinding; spread: MixingFinding } | undefined {
  const { chains, width, samples } = table;
  const { name, column } = TRACES[trace];
  // Each chain's sums are measured from its own origin.
  const sums = chains.map(({ data }) => {
    let sum = 0;
    for (let index = COARSE.traces + trace; index < data.length; index += width) sum += data[index];
    return sum;
  });
  const mean = chains.reduce(
    (total, { record }, which) => total + (sums[which] + record.length * record.origin[column]) / samples,
    0,
  );

  const [fluctuations] = table.scratch;
  let squares = 0;
  let betweenHalves = 0;
  let halves = 0;
  for (const [which, { record, data, bins }] of chains.entries()) {
    const shift = record.origin[column] - mean;
    squares += record.traceSquares[trace] + shift * (2 * sums[which] + shift * record.length);
    const middle = Math.floor(bins / 2);
    for (const [start, end] of middle > 0
      ? [
          [0, middle],
          [middle, bins],
        ]
      : [[0, bins]]) {
      let sum = 0;
      let count = 0;
      for (let bin = start; bin < end; bin++) {
        const binCount = data[bin * width + COARSE.count];
        sum += fluctuations[which][bin] = data[bin * width + COARSE.traces + trace] + shift * binCount;
        count += binCount;
      }
      betweenHalves += (sum * sum) / count;
      halves++;
    }
  }
  const varies = Math.sqrt(squares / samples) > TRACE_ROUNDING * Math.max(1, Math.abs(mean));
  if (!varies || halves < 2 || samples <= halves) return undefined;

  // Split R̂, Gelman et al., Bayesian Data Analysis, eq. (11.4), with halves weighted by their lengths.
  const halfLength = samples / halves;
  const within = Math.max(0, squares - betweenHalves) / (samples - halves);
  const rHat = Math.sqrt(1 - 1 / halfLength + betweenHalves / (halves - 1) / halfLength / within);

  const series = seriesError(fluctuations);
  const spread = spreadFinding(name, series, (series.tauInt * series.squares) / squares, table);
  return { rHat: { ...spread, figure: rHat, score: rHat }, spread };
}
