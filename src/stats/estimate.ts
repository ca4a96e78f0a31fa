import type { Accumulator } from './accumulator';
import { binTable, columnSums, type BinTable } from './bin-table';
import { FINE } from './chain-record';
import { analyseDerived, type Mean } from './derived';
import { isBetter, leastShareOf, NO_STANDARDS, type Standards, widened, withRaw } from './improvement';
import { analyseLogZ, noLogZ } from './log-z';
import { analyseRatio, denominator, type Denominator, type RatioAnalysis } from './ratio';
import { type BridgeFindings, type Estimates, largestErrorOf, named, type ScalarEstimate } from './results';
import { COLUMN, entryCount } from './samples';
import { NO_FLUCTUATION, seriesError } from './series-error';

/** An average phase whose relative error is below this is constant up to rounding. */
const PHASE_ROUNDING = 1e-14;

/** The estimates, with the working that the diagnostics reuse. */
export interface Reweighting {
  estimates: Estimates;
  table: BinTable;
  /** The plain ones. */
  entries: RatioAnalysis[];
  /** For each entry, the one with its control variate taken off, if that is the estimate. */
  improved: (RatioAnalysis | undefined)[];
  /** The share of its plain error below which no improved one is given. */
  leastShare: number;
  bridge?: BridgeFindings;
  kishSize: number;
  logMeanWeight: number;
  /** Whether there were different points of some weight, without which a lack of fluctuation means nothing. */
  isInformative: boolean;
}

/** The reweighted means and their errors, without the diagnostics of `summarize`. */
export function estimate(accumulator: Accumulator): Estimates {
  return reweight(accumulator).estimates;
}

export function reweight(accumulator: Accumulator, standards: Standards = NO_STANDARDS): Reweighting {
  const { shape } = accumulator;
  const table = binTable(accumulator.chains, 'fine');
  const weight = denominator(table, FINE.weight);
  const [totalModulus] = columnSums(table, FINE.modulus);
  const totalSquares = table.chains.reduce(
    (sum, { record: { weightMoments }, factor }) => sum + factor ** 2 * (weightMoments[0] + weightMoments[2]),
    0,
  );
  const kishSize = totalSquares > 0 ? totalModulus ** 2 / totalSquares : 0;
  const isInformative = kishSize > 1.5 && table.chains.some(({ record }) => record.moves > 0);

  const meanOf = (column: number): Mean & RatioAnalysis => ({
    ...reweightedMean(table, weight, column, COLUMN.observables + 2 * column),
    column,
  });
  const entries = Array.from({ length: entryCount(shape.observables) }, (_, entry) => meanOf(entry));
  const scalars = entries.map((entry) => scalarEstimate(entry, isInformative));
  const averagePhase = totalModulus > 0 ? Math.min(1, Math.hypot(...weight.total) / totalModulus) : 0;
  const averagePhaseError = averagePhase > 0 ? phaseError(table, weight, totalModulus) : Infinity;

  const slowest = scalars.reduce((most, { tauInt }) => Math.max(most, tauInt), 0.5);
  // A phase that changes more slowly than the observables limits the count too.
  const independent = Math.min((kishSize * averagePhase ** 2) / (2 * slowest), (averagePhase / averagePhaseError) ** 2);
  const effectiveSamples = isInformative ? independent : Math.min(1, independent);
  const logScale = table.chains.reduce((most, { record }) => Math.max(most, record.logScale), -Infinity);
  const logMeanWeight = logScale + Math.log(totalModulus / table.samples);

  const leastShare = leastShareOf(standards, { effectiveSamples, averagePhase, logMeanWeight });
  const improved = entries.map((plain, entry) => {
    const own =
      shape.improved && leastShare < 1 ? { ...widened(meanOf(entries.length + entry)), isImproved: true } : undefined;
    return own && isBetter(own, plain, standards) ? own : undefined;
  });
  const chosen = entries.map((plain, entry) => improved[entry] ?? plain);
  const means = chosen.map((own, entry) => withRaw(scalarEstimate(own, isInformative), scalars[entry], leastShare));

  const derive = (from: Mean[]): ScalarEstimate[] =>
    (shape.derived ? analyseDerived(shape.derived, table, weight, from) : []).map((one) =>
      isInformative ? one : { ...one, error: [Infinity, Infinity] },
    );
  const plainDerived = derive(entries);
  const derived = (improved.some(Boolean) ? derive(chosen) : plainDerived).map((own, entry) =>
    withRaw(own, plainDerived[entry], leastShare),
  );
  const [re, im] = shape.logFactor ?? [0, 0];
  const found = shape.bridged ? analyseLogZ(table, weight, [re + logScale - Math.log(table.samples), im]) : undefined;
  const logZ = found && (isInformative ? found.logZ : noLogZ());

  const estimates: Estimates = {
    samples: accumulator.samples,
    observables: named(shape.observables, means),
    ...(shape.derived && { derived: named(shape.derived.shapes, derived) }),
    ...(logZ && { logZ }),
    averagePhase,
    averagePhaseError,
    effectiveSamples,
    largestError: largestErrorOf([...means, ...derived, ...(logZ ? [logZ] : [])]),
  };
  const { bridge } = found ?? {};
  return { estimates, table, entries, improved, leastShare, bridge, kishSize, logMeanWeight, isInformative };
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
