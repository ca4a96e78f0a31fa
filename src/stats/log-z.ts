/**
 * Z = ⟨w⟩ × the norm of the sampled density p̃. For that norm, each sample comes with two log ratios L of p̃ to a
 * normalised density q: one along a path from q to p̃, and one along a path back. With σ the logistic function,
 *
 *     norm = ⟨σ(L)⟩ forth / ⟨σ(−L)⟩ back,
 *
 * which is Bennett's acceptance ratio (J. Comput. Phys. 22, 245), and holds for paths of any length (Crooks,
 * cond-mat/9908420). Both terms lie between 0 and 1, so neither can have a heavy tail.
 */
import type { BinTable } from './bin-table';
import { BRIDGE } from './chain-record';
import type { Denominator } from './ratio';
import type { BridgeFindings, Pair, Uncertain } from './results';
import { NO_FLUCTUATION, seriesError, type SeriesError } from './series-error';
import { zeroTest } from './zero-test';

/** Fluctuations of a mean's relative size that sum to less than this are rounding. */
const ROUNDING = 1e-13;

export function noLogZ(): Uncertain {
  return { value: [NaN, NaN], error: [Infinity, Infinity] };
}

/** Into (−π, π]. */
export function principalAngle(angle: number): number {
  return angle - 2 * Math.PI * Math.ceil(angle / (2 * Math.PI) - 0.5) + 0;
}

/** `logFactor` is the logarithm of all that multiplies Σw and the bridge's ratio. */
export function analyseLogZ(
  table: BinTable,
  weight: Denominator,
  logFactor: Pair,
): { logZ: Uncertain; bridge: BridgeFindings } {
  const first = table.width - BRIDGE.width;
  const totals = [...Array(BRIDGE.width).keys()].map((column) => sumOf(table, first + column));
  const [forth, back] = [totals[BRIDGE.forth], totals[BRIDGE.back]];
  const [re, im] = weight.total;
  const modulus = Math.hypot(re, im);
  if (!(modulus > 0 && forth > 0 && back > 0))
    return { logZ: noLogZ(), bridge: { overlap: 0, relativeError: Infinity } };

  /** Of Σ (the bridge's columns × `shares` + w × `along`), less `count` for each sample. */
  const errorOf = (shares: Record<number, number>, along: Pair = [0, 0], count = 0): SeriesError => {
    const factors = totals.map((_, column) => shares[column] ?? 0);
    let size = 0;
    for (const [which, { data, bins, factor, record }] of table.chains.entries()) {
      const series = table.scratch[0][which];
      for (let bin = 0, at = 0; bin < bins; bin++, at += table.width) {
        let sum = factor * (along[0] * data[at + weight.column] + along[1] * data[at + weight.column + 1]);
        for (let column = 0; column < BRIDGE.width; column++) sum += factors[column] * data[at + first + column];
        series[bin] = sum - count * Math.min(table.binSize, record.length - bin * table.binSize);
        size += Math.abs(series[bin]);
      }
    }
    return size > ROUNDING ? seriesError(table.scratch[0]) : NO_FLUCTUATION;
  };
  const ratio = { [BRIDGE.forth]: 1 / forth, [BRIDGE.back]: -1 / back };
  const [cosine, sine] = [re / modulus / modulus, im / modulus / modulus];
  const parts = [errorOf(ratio, [cosine, sine], 1 / table.samples), errorOf({}, [-sine, cosine])];
  const value: Pair = [
    Math.log((modulus * forth) / back) + logFactor[0],
    principalAngle(Math.atan2(im, re) + logFactor[1]),
  ];

  // Weighted by its own term, σ(L) has the same mean both ways, if the chains and q are what they are taken for.
  const [meanForth, meanBack] = [totals[BRIDGE.forthTest] / forth, totals[BRIDGE.backTest] / back];
  const difference = errorOf({
    [BRIDGE.forthTest]: 1 / forth,
    [BRIDGE.forth]: -meanForth / forth,
    [BRIDGE.backTest]: -1 / back,
    [BRIDGE.back]: meanBack / back,
  });
  const own = errorOf(ratio);
  const sigmas = difference.error > 0 ? Math.abs(meanForth - meanBack) / difference.error : 0;
  return {
    logZ: { value, error: [parts[0].error, parts[1].error] },
    bridge: {
      overlap: Math.sqrt(forth * back) / table.samples,
      relativeError: own.error,
      carriers: own.carriers,
      agreement: zeroTest('the bridge', sigmas, difference, own.error),
    },
  };
}

/** Unlike the weighted columns, these have no scale. */
function sumOf({ chains, width }: BinTable, column: number): number {
  let total = 0;
  for (const { data } of chains) for (let at = column; at < data.length; at += width) total += data[at];
  return total;
}
