import type { BinTable } from './bin-table';
import { COARSE } from './chain-record';
import { denominator, linearise, type Denominator } from './ratio';
import { partName, worst, type Finding } from './results';
import { seriesError } from './series-error';
import { zeroTest } from './zero-test';

/** Two constants that differ by less than this share are equal up to rounding. */
const DIFFERENCE_ROUNDING = 1e-10;
/** The halves are compared only if each one's total weight is this many errors from zero. */
const HALF_WEIGHT_SIGMAS = 7;

/**
 * By Cauchy's theorem every τ gives the same answer, so the halves of the range must agree. Both come from the same
 * chains, so it is their difference whose fluctuations are analysed. It takes the coarse table.
 */
export function compareTauHalves(table: BinTable, entryNames: readonly string[]): Finding | undefined {
  const lower = denominator(table, COARSE.halves);
  const upper = denominator(table, COARSE.halves + 2 + 2 * entryNames.length);
  const weightError = Math.max(relativeError(table, lower), relativeError(table, upper));
  if (!(weightError <= 1 / HALF_WEIGHT_SIGMAS)) return undefined;

  const copy = (part: number): Float64Array[] => table.scratch[part].map((chain) => chain.slice());
  const upperScratch: BinTable['scratch'] = [copy(0), copy(1)];
  const findings: Finding[] = [];
  for (const [entry, name] of entryNames.entries()) {
    const below = linearise(table, lower, entry);
    const above = linearise(table, upper, entry, upperScratch);
    const unit = Math.max(below.unit, above.unit);
    for (const part of [0, 1]) {
      const difference = Math.abs(below.value[part] - above.value[part]) / unit;
      if (!(difference > DIFFERENCE_ROUNDING)) continue;
      for (const [which, chain] of table.scratch[part].entries()) {
        const other = upperScratch[part][which];
        for (let bin = 0; bin < chain.length; bin++) {
          chain[bin] = (chain[bin] * below.unit - other[bin] * above.unit) / unit;
        }
      }
      const series = seriesError(table.scratch[part]);
      findings.push(zeroTest(partName(part, name), difference / series.error, series, weightError));
    }
  }
  return worst(findings);
}

/** The error of a complex sum of weights, over its modulus. */
function relativeError(table: BinTable, { column, total }: Denominator): number {
  const modulus = Math.hypot(...total);
  if (modulus === 0) return Infinity;
  const errors = table.scratch.map((fluctuations, part) => {
    const perSample = total[part] / table.samples;
    for (const [which, { data, bins, factor }] of table.chains.entries()) {
      for (let bin = 0, index = 0; bin < bins; bin++, index += table.width) {
        const expected = perSample * data[index + COARSE.count];
        fluctuations[which][bin] = (factor * data[index + column + part] - expected) / modulus;
      }
    }
    return seriesError(fluctuations).error;
  });
  return Math.hypot(...errors);
}
