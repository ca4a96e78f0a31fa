// Functions of the means, with errors by the Γ-method on the linearised function: section 2.2 of hep-lat/0306017.
import { Complex } from '../graph/complex';
import type { Formulas } from '../graph/formulas';
import type { BinTable } from './bin-table';
import { widened } from './improvement';
import { analyseRatio, type Denominator, type RatioAnalysis } from './ratio';
import type { Pair, ScalarEstimate } from './results';

/** A mean, and the complex column after the weight that it is of. */
export interface Mean extends Pick<RatioAnalysis, 'value' | 'tauInt'> {
  column: number;
  isImproved?: boolean;
}

/** The samples are cut into so many blocks, whose means show how the functions bend within the errors. */
const BLOCKS = 32;
/** Curvature below this share of the value is rounding. */
const ROUNDING = 1e-12;

/**
 * An entry's error includes its second order, which is all there is at a stationary point. It is infinite where a third
 * order shows within two errors of the means, as near a pole or a cut: no error bar then describes the value.
 */
export function analyseDerived(
  formulas: Formulas,
  table: BinTable,
  weight: Denominator,
  means: Mean[],
): ScalarEstimate[] {
  const centre = means.map(({ value }) => Complex.from(value));
  const values = formulas.at(centre);
  const shifts = displacements(table, weight, means);
  const around = shifts.map((shift) =>
    [1, -1, 2].map((times) => formulas.at(centre.map((mean, k) => mean.add(shift[k].mul(times))))),
  );
  return values.map((value, entry): ScalarEstimate => {
    if (!Number.isFinite(value.abs())) return { value: [NaN, NaN], error: [Infinity, Infinity], tauInt: 0.5 };
    // Another entry's pole, times its weight of zero, spoils the slopes that it shares.
    const slopes = formulas
      .slopes(entry, centre)
      .map((slope, k) => (isFinite(slope) ? slope : slopeAt(formulas, centre, entry, k)));
    const linear = analyseSum(table, weight, means, slopes);
    const [second, third] = [[] as Complex[], [] as Complex[]];
    for (const [block, shift] of shifts.entries()) {
      const [forth, back, far] = around[block].map((own) => own[entry].sub(value));
      const first = shift.reduce((sum, step, k) => sum.add(step.mul(slopes[k])), new Complex(0));
      second.push(forth.add(back).div(2));
      // Each is the third derivative times the shift cubed. Only the second sees a pole that lies right at the means.
      third.push(far.sub(forth.mul(3)).sub(back), forth.sub(back).div(2).sub(first).mul(6));
    }
    const floor = ROUNDING * value.abs();
    const error = rootMeanSquare(second).map((bend, part) => Math.hypot(linear.error[part], bend > floor ? bend : 0));
    const isTame = Math.hypot(...rootMeanSquare(third)) <= Math.max(Math.hypot(...error), floor);
    return { value: value.toJSON(), error: isTame ? (error as Pair) : [Infinity, Infinity], tauInt: linear.tauInt };
  });
}

function isFinite(value: Complex): boolean {
  return Number.isFinite(value.abs());
}

const RELATIVE_STEP = 1e-6;

/** By a central difference. */
function slopeAt(formulas: Formulas, centre: Complex[], entry: number, k: number): Complex {
  const step = RELATIVE_STEP * (centre[k].abs() || 1);
  const [above, below] = [step, -step].map((shift) => formulas.at(centre.with(k, centre[k].add(shift)))[entry]);
  return above.sub(below).div(2 * step);
}

function rootMeanSquare(values: Complex[]): Pair {
  const of = (part: 're' | 'im'): number =>
    Math.sqrt(values.reduce((sum, value) => sum + value[part] ** 2, 0) / values.length);
  return [of('re'), of('im')];
}

/** Of Σ slope × mean. */
function analyseSum(
  table: BinTable,
  weight: Denominator,
  means: Mean[],
  slopes: Complex[],
): Omit<ScalarEstimate, 'value'> {
  const used = [...means.keys()].filter((k) => slopes[k].abs() !== 0);
  const chains = table.chains.map((chain) => {
    const { data, bins } = chain;
    const sums = new Float64Array(4 * bins);
    for (let bin = 0, at = weight.column; bin < bins; bin++, at += table.width) {
      [sums[4 * bin], sums[4 * bin + 1]] = [data[at], data[at + 1]];
    }
    for (const k of used) {
      const { re, im } = slopes[k];
      for (let bin = 0, at = weight.column + 2 + 2 * means[k].column; bin < bins; bin++, at += table.width) {
        sums[4 * bin + 2] += re * data[at] - im * data[at + 1];
        sums[4 * bin + 3] += re * data[at + 1] + im * data[at];
      }
    }
    return { ...chain, data: sums };
  });
  const analysis = analyseRatio({ ...table, chains, width: 4 }, { ...weight, column: 0 }, 0);
  const { error, tauInt } = used.some((k) => means[k].isImproved) ? widened(analysis) : analysis;
  // Merged bins no longer show the variance of single samples, and the slowest mean's time stands in.
  const times = table.binSize === 1 ? tauInt : used.flatMap((k) => means[k].tauInt);
  return { error, tauInt: Math.max(0.5, ...times) };
}

/** For each block, the fluctuation of every mean, scaled to the size of the whole run's. */
function displacements({ chains, width }: BinTable, weight: Denominator, means: Mean[]): Complex[][] {
  const count = chains.reduce((sum, { bins }) => sum + bins, 0);
  const blocks = Array.from({ length: Math.min(BLOCKS, count) }, () => new Float64Array(width));
  let passed = 0;
  for (const { data, bins, factor } of chains) {
    for (let bin = 0; bin < bins; bin++) {
      const sums = blocks[Math.floor((passed++ * blocks.length) / count)];
      for (let column = 0; column < width; column++) sums[column] += factor * data[bin * width + column];
    }
  }
  const scale = new Complex(Math.sqrt(blocks.length)).div(Complex.from(weight.total));
  return blocks.map((sums) => {
    const sumOf = (offset: number): Complex =>
      new Complex(sums[weight.column + offset], sums[weight.column + offset + 1]);
    return means.map(({ column, value }) =>
      sumOf(2 + 2 * column)
        .sub(sumOf(0).mul(Complex.from(value)))
        .mul(scale),
    );
  });
}
