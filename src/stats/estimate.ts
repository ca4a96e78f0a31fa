import type { Accumulator } from './accumulator';
import { binTable, columnSums, type BinTable } from './bin-table';
import { FINE } from './chain-record';
import { analyseRatio, denominator, type Denominator, type RatioAnalysis } from './ratio';
import { largestErrorOf, vectorOf, type Estimate, type Estimates, type ScalarEstimate } from './results';
import { COLUMN, entryCount } from './samples';
import { NO_FLUCTUATION, seriesError } from './series-error';

/** An average phase whose relative error is below this is constant up to rounding. */
const PHASE_ROUNDING = 1e-14;

/** The estimates, with the working that the diagnostics reuse. */
export interface Reweighting {
  estimates: Estimates;
  table: BinTable;
  entries: RatioAnalysis[];
  kishSize: number;
  logMeanWeight: number;
  /** Whether there were different points of some weight, without which a lack of fluctuation means nothing. */
  isInformative: boolean;
}

/** The reweighted means and their errors, without the diagnostics of `summarize`. */
export function estimate(accumulator: Accumulator): Estimates {
  return reweight(accumulator).estimates;
}

export function reweight(accumulator: Accumulator): Reweighting {
  const { observables } = accumulator.shape;
  const table = binTable(accumulator.chains, 'fine');
  const weight = denominator(table, FINE.weight);
  const [totalModulus] = columnSums(table, FINE.modulus);
  const totalSquares = table.chains.reduce(
    (sum, { record: { weightMoments }, factor }) => sum + factor ** 2 * (weightMoments[0] + weightMoments[2]),
    0,
  );
  const kishSize = totalSquares > 0 ? totalModulus ** 2 / totalSquares : 0;
  const isInformative = kishSize > 1.5 && table.chains.some(({ record }) => record.moves > 0);

  const entries = Array.from({ length: entryCount(observables) }, (_, entry) =>
    reweightedMean(table, weight, entry, COLUMN.observables + 2 * entry),
  );
  const scalars = entries.map((entry) => scalarEstimate(entry, isInformative));
  const averagePhase = totalModulus > 0 ? Math.min(1, Math.hypot(...weight.total) / totalModulus) : 0;
  const averagePhaseError = averagePhase > 0 ? phaseError(table, weight, totalModulus) : Infinity;

  const slowest = scalars.reduce((most, { tauInt }) => Math.max(most, tauInt), 0.5);
  // A phase that changes more slowly than the observables limits the count too.
  const independent = Math.min((kishSize * averagePhase ** 2) / (2 * slowest), (averagePhase / averagePhaseError) ** 2);
  let next = 0;
  const named = observables.map(({ name, length }): [string, Estimate] => [
    name,
    length === undefined ? scalars[next++] : vectorOf(scalars.slice(next, (next += length))),
  ]);
  const estimates: Estimates = {
    samples: accumulator.samples,
    // Unlike assignment, this makes an ordinary property of `__proto__`.
    observables: Object.fromEntries(named),
    averagePhase,
    averagePhaseError,
    effectiveSamples: isInformative ? independent : Math.min(1, independent),
    largestError: largestErrorOf(scalars),
  };
  const logScale = table.chains.reduce((most, { record }) => Math.max(most, record.logScale), -Infinity);
  return {
    estimates,
    table,
    entries,
    kishSize,
    logMeanWeight: logScale + Math.log(totalModulus / table.samples),
    isInformative,
  };
}

/** As `analyseRatio`, but defined also where the weights sum to zero or the sums overflow. */
export function reweightedMean(table: BinTable, weight: Denominator, entry: number, rowColumn: number): RatioAnalysis {
  if (Math.hypot(...weight.total) > 0) {
    const analysis = analyseRatio(table, weight, entry, rowColumn);
    if ([...analysis.value, ...analysis.error].every(Number.isFinite)) return analysis;
  }
  return {
    value: [NaN, NaN],
    error: [Infinity, Infinity],
    tauInt: [0.5, 0.5],
    parts: [NO_FLUCTUATION, NO_FLUCTUATION],
  };
}

export function scalarEstimate({ value, error, tauInt }: RatioAnalysis, isInformative: boolean): ScalarEstimate {
  return { value, error: isInformative ? error : [Infinity, Infinity], tauInt: Math.max(...tauInt) };
}

/** The linearised fluctuation of |Σw| / Σ|w| is the part of w along Σw, less the average phase times |w|, over Σ|w|. */
function phaseError(table: BinTable, weight: Denominator, totalModulus: number): number {
  const length = Math.hypot(...weight.total);
  const alongRe = weight.total[0] / length;
  const alongIm = weight.total[1] / length;
  const phase = length / totalModulus;
  const [fluctuations] = table.scratch;
  let peak = 0;
  for (const [which, { data, bins, factor }] of table.chains.entries()) {
    const output = fluctuations[which];
    const scale = factor / totalModulus;
    for (let bin = 0, index = 0; bin < bins; bin++, index += table.width) {
      const along = alongRe * data[index + FINE.weight] + alongIm * data[index + FINE.weight + 1];
      output[bin] = scale * (along - phase * data[index + FINE.modulus]);
      if (Math.abs(output[bin]) > peak) peak = Math.abs(output[bin]);
    }
  }
  return peak <= PHASE_ROUNDING * phase ? 0 : seriesError(fluctuations).error;
}
