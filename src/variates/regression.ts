// Chooses each observable's control variate, on samples that no result uses.
import type { Pair } from '../graph/complex';
import type { ComplexArray } from '../kernel/compiled-action';
import { hillIndex } from '../stats/block-tail';
import { clamp } from '../stats/descriptive';
import { COLUMN } from '../stats/samples';
import { addMultiple, Gram, inner } from './least-squares';
import { FIT } from './policy';
import type { Variates } from './terms';

export interface Choice {
  combination: Variates['combinations'][number];
  /** By which it should lower the squared error. */
  gain: number;
}

/**
 * Each chain's rows end in `entries` observables and then the terms. For each entry, `families` lists the terms to try,
 * in groups from the simplest on. A group is taken, with those before it, if that clearly lowers the variance on the
 * chains that the fit has not seen. A `mayHavePoles` action must also leave a light tail.
 */
export function chooseCombinations(
  chains: Float64Array[],
  width: number,
  families: number[][][],
  mayHavePoles: boolean,
): Choice[] {
  const entries = families.length;
  const byParity = [0, 1].flatMap((parity) => chains.filter((_, chain) => chain % 2 === parity));
  const columns = fluctuations(byParity, width);
  const middle = (2 * Math.ceil(chains.length / 2) * chains[0].length) / width;
  const halves = [
    new Gram(columns.map((column) => column.subarray(0, middle))),
    new Gram(columns.map((column) => column.subarray(middle))),
  ];
  const whole = new Gram(columns, halves);

  return families.map((groups, entry) => {
    const used = groups.flat().map((term) => entries + term);
    const fits = halves.map((half) => half.fit(used, entry));
    const plain = judge(columns[entry]);
    let [best, count] = [{ count: 0, variance: plain.variance, bound: plain.variance }, 0];
    for (const group of groups) {
      count += group.length;
      const residual = columns[entry].slice();
      [residual.subarray(0, middle), residual.subarray(middle)].forEach((part, half) =>
        fits[1 - half](count).forEach(([re, im], k) => addMultiple(part, [-re, -im], halves[half].columns[used[k]])),
      );
      const { variance, bound } = judge(residual);
      const isLight = !mayHavePoles || tailIndex(residual) <= Math.max(FIT.tail.index, tailIndex(columns[entry]));
      if (isLight && FIT.clearGain * bound < best.bound) best = { count, variance, bound };
    }
    const coefficients = whole.fit(used.slice(0, best.count), entry)(best.count);
    const combination = coefficients
      .map(([re, im], k): Choice['combination'][number] => [used[k] - entries, re, im])
      .filter(([, re, im]) => re !== 0 || im !== 0);
    const isUsable = combination.length > 0 && combination.flat().every(Number.isFinite);
    return isUsable ? { combination, gain: plain.variance / best.variance } : { combination: [], gain: 1 };
  });
}

/** w (X − ⟨X⟩) for each complex column X from the observables on: the mean's error is that of their sum. */
function fluctuations(chains: Float64Array[], width: number): ComplexArray[] {
  const rows = new Float64Array(chains.length * chains[0].length);
  chains.forEach((own, chain) => rows.set(own, chain * own.length));
  const count = rows.length / width;
  const isUsable = Array.from({ length: count }, (_, n) =>
    rows.subarray(n * width, (n + 1) * width).every(Number.isFinite),
  );
  const logModulus = (n: number): number => (isUsable[n] ? rows[n * width + COLUMN.logWeight] : -Infinity);
  const highest = isUsable.reduce((most, _, n) => Math.max(most, logModulus(n)), -Infinity);
  const weights = new Float64Array(2 * count);
  for (let n = 0; n < count; n++) {
    if (!isUsable[n]) continue;
    const [modulus, phase] = [Math.exp(logModulus(n) - highest), rows[n * width + COLUMN.logWeight + 1]];
    weights.set([modulus * Math.cos(phase), modulus * Math.sin(phase)], 2 * n);
  }
  const ones = weights.map((_, k) => 1 - (k % 2));
  const [totalRe, totalIm] = inner(ones, weights);
  const totalSquared = totalRe ** 2 + totalIm ** 2;

  return Array.from({ length: (width - COLUMN.observables) / 2 }, (_, column) => {
    const products = new Float64Array(2 * count);
    for (let n = 0, at = COLUMN.observables + 2 * column; n < count; n++, at += width) {
      if (!isUsable[n]) continue;
      products[2 * n] = weights[2 * n] * rows[at] - weights[2 * n + 1] * rows[at + 1];
      products[2 * n + 1] = weights[2 * n] * rows[at + 1] + weights[2 * n + 1] * rows[at];
    }
    const [[re, im], [size]] = [inner(ones, products), inner(products, products)];
    const mean: Pair = [(re * totalRe + im * totalIm) / totalSquared, (im * totalRe - re * totalIm) / totalSquared];
    addMultiple(products, [-mean[0], -mean[1]], weights);
    // What is left of a constant is rounding, which must be neither fitted nor fitted with.
    return inner(products, products)[0] > FIT.rounding ** 2 * size ? products : products.fill(0);
  });
}

/**
 * The variance of the sum, were the autocorrelation to fall geometrically. Its `bound` adds its own error, which is large
 * where a few samples carry it.
 */
function judge(series: ComplexArray): { variance: number; bound: number } {
  const [[squares], [lagged]] = [inner(series, series), inner(series.subarray(2), series)];
  const correlation = clamp(lagged / squares || 0, 0, FIT.mostCorrelation);
  let fourths = 0;
  for (let k = 0; k < series.length; k += 2) fourths += ((series[k] ** 2 + series[k + 1] ** 2) / squares) ** 2;
  const variance = (squares * (1 + correlation)) / (1 - correlation);
  return { variance, bound: variance * (1 + FIT.errors * Math.sqrt(fourths || 0)) };
}

function tailIndex(series: ComplexArray): number {
  const sizes = Float64Array.from({ length: series.length / 2 }, (_, n) =>
    Math.hypot(series[2 * n], series[2 * n + 1]),
  );
  return hillIndex(sizes, Math.ceil(Math.sqrt(sizes.length))) || 0;
}
