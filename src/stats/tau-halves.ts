import { Complex } from '../graph/complex';
import { type BinTable, columnSums } from './bin-table';
import { COARSE } from './chain-record';
import { type Finding, partName, worst } from './results';
import { seriesError } from './series-error';
import { zeroTest } from './zero-test';

/** A difference below this share of the terms is rounding. */
const DIFFERENCE_ROUNDING = 1e-10;

/**
 * By Cauchy's theorem every τ gives the same answer, so the lower half of the range must agree with the whole:
 * Σ_lower w (O − Ō) = 0. This divides by the weight of neither half, so it holds also where the phase of one is lost in
 * noise. It takes the coarse table, and the relative error of Σw. It gives nothing if a half has no weight at all.
 * An entry without a name is not tested.
 */
export function compareTauHalves(
  table: BinTable,
  entryNames: readonly (string | undefined)[],
  weightError: number,
): Finding | undefined {
  const [lower, upper] = [COARSE.halves, COARSE.halves + 2 + 2 * entryNames.length];
  const sum = (column: number): Complex => new Complex(columnSums(table, column)[0], columnSums(table, column + 1)[0]);
  const size = (column: number): number => columnSums(table, column)[1] + columnSums(table, column + 1)[1];
  if (size(lower) === 0 || size(upper) === 0) return undefined;
  const weight = sum(lower).add(sum(upper));
  const lowerShare = sum(lower).div(weight);

  const findings = entryNames.flatMap((name, entry) => {
    if (name === undefined) return [];
    const offset = 2 + 2 * entry;
    const mean = sum(lower + offset)
      .add(sum(upper + offset))
      .div(weight);
    // In this unit no fluctuation is much above 1, so that its powers neither overflow nor underflow.
    const perUnit = new Complex(weight.abs()).div(weight).div(size(lower + offset) + size(upper + offset) || 1);
    const excess = sum(lower + offset)
      .sub(mean.mul(sum(lower)))
      .mul(perUnit);
    // Ō comes from the same samples, and takes the lower half's share of every fluctuation back out.
    const [ofLower, ofUpper] = [lowerShare.neg().add(1).mul(perUnit), lowerShare.neg().mul(perUnit)];
    combine(
      table,
      [
        [lower + offset, ofLower],
        [lower, ofLower.mul(mean).neg()],
        [upper + offset, ofUpper],
        [upper, ofUpper.mul(mean).neg()],
      ],
      excess,
    );
    return excess.toJSON().map((difference, part): Finding => {
      const subject = partName(part, name);
      if (!(Math.abs(difference) > DIFFERENCE_ROUNDING)) return { subject, figure: 0, score: 0, tests: 0 };
      const series = seriesError(table.scratch[part]);
      return zeroTest(subject, Math.abs(difference) / series.error, series, weightError);
    });
  });
  return worst(findings);
}

/** Writes the fluctuations of a sum of complex columns, each times a factor, about its `total` to the table's scratch. */
function combine(table: BinTable, terms: [column: number, factor: Complex][], total: Complex): void {
  for (const [which, { data, bins, factor: scale }] of table.chains.entries()) {
    const [real, imaginary] = table.scratch.map((part) => part[which]);
    for (let bin = 0, index = 0; bin < bins; bin++, index += table.width) {
      const share = data[index + COARSE.count] / table.samples;
      real[bin] = -share * total.re;
      imaginary[bin] = -share * total.im;
      for (const [column, { re, im }] of terms) {
        real[bin] += scale * (re * data[index + column] - im * data[index + column + 1]);
        imaginary[bin] += scale * (re * data[index + column + 1] + im * data[index + column]);
      }
    }
  }
}
