import { Complex } from '../../graph/complex';
import { type AccumulatorShape, gammaMethod } from '../../stats';
import { LaggedProducts } from '../../stats/autocovariance';
import { partName } from '../../stats/results';
import { COLUMN, rowWidth } from '../../stats/samples';
import type { Autocorrelation, Exploration } from './exploration';

const KEPT = { chains: 32, samples: 2 ** 16, observables: 8 };
const HISTORY = { chains: 3, samples: 300 };
const FEWEST_LAGS = 10;
const MOST_LAGS = 500;

/** Keeps the first samples of some chains, unthinned, since thinning would hide their autocorrelation. */
export class Openings {
  private readonly width: number;
  private readonly length: number;
  /** Of a vector, the first entry stands for all. */
  private readonly observables: { name: string; label: string; column: number }[];
  /** For each chain, the values of each kept column. */
  private readonly chains: Map<number, number[]>[];

  constructor(shape: AccumulatorShape) {
    this.width = rowWidth(shape.observables, shape);
    this.observables = shape.observables.slice(0, KEPT.observables).map(({ name, length }, k) => ({
      name,
      label: length === undefined ? name : `${name}[0]`,
      column: rowWidth(shape.observables.slice(0, k)),
    }));
    const complex = [COLUMN.logWeight, ...this.observables.map(({ column }) => column)];
    const columns = [COLUMN.tau, COLUMN.action, ...complex.flatMap((column) => [column, column + 1])];
    const count = Math.min(shape.chains, KEPT.chains);
    this.chains = Array.from({ length: count }, () => new Map(columns.map((column) => [column, []])));
    this.length = Math.floor(KEPT.samples / count);
  }

  add(chain: number, rows: Float64Array): void {
    for (const [column, values] of this.chains[chain] ?? []) {
      for (let at = column; at < rows.length && values.length < this.length; at += this.width) values.push(rows[at]);
    }
  }

  finish(weighted: boolean): Pick<Exploration, 'histories' | 'autocorrelations'> {
    const [taus, actions] = [this.column(COLUMN.tau), this.column(COLUMN.action)];
    const histories = taus.slice(0, HISTORY.chains).map((tau, chain) => ({
      tau: tau.slice(0, HISTORY.samples),
      action: actions[chain].slice(0, HISTORY.samples),
    }));
    const series: Series[] = [
      { quantity: 'τ', chains: taus },
      { quantity: 'Re S', chains: actions },
      ...(weighted ? this.observables.flatMap((observable) => this.fluctuations(observable)) : []),
    ];
    return { histories, autocorrelations: autocorrelationsOf(series) };
  }

  private column(column: number): number[][] {
    return this.chains.map((columns) => columns.get(column) as number[]);
  }

  private pairs(column: number): Complex[][] {
    const imaginary = this.column(column + 1);
    return this.column(column).map((real, chain) => real.map((re, k) => new Complex(re, imaginary[chain][k])));
  }

  /** The parts of w (O − ⟨O⟩)/Σw: it is their autocorrelation that enters the error of a reweighted mean. */
  private fluctuations({ name, label, column }: Openings['observables'][number]): Series[] {
    const [logWeights, values] = [this.pairs(COLUMN.logWeight), this.pairs(column)];
    const scale = logWeights.flat().reduce((most, { re }) => (re > most ? re : most), -Infinity);
    const weights = logWeights.map((chain) => chain.map((logWeight) => logWeight.sub(scale).exp()));
    const products = weights.map((chain, c) => chain.map((weight, k) => weight.mul(values[c][k])));
    const total = sumOf(weights.flat());
    const mean = sumOf(products.flat()).div(total);
    const terms = products.map((chain, c) =>
      chain.map((product, k) => product.sub(weights[c][k].mul(mean)).div(total)),
    );
    const size = sumOf(products.flat().map((product) => new Complex(product.abs()))).re / total.abs();
    return (['re', 'im'] as const)
      .map((part, k) => ({
        quantity: partName(k, label),
        observable: name,
        chains: terms.map((chain) => chain.map((term) => (Number.isFinite(term[part]) ? term[part] : 0))),
      }))
      .filter(({ chains }) => chains.flat().reduce((sum, term) => sum + Math.abs(term), 0) > ROUNDING * size);
  }
}

/** A part that fluctuates by less than this share of the values is constant. */
const ROUNDING = 1e-10;

interface Series extends Pick<Autocorrelation, 'quantity' | 'observable'> {
  chains: number[][];
}

function sumOf(values: Complex[]): Complex {
  return values.reduce((sum, value) => (Number.isFinite(value.abs()) ? sum.add(value) : sum), new Complex(0));
}

function autocorrelationsOf(series: Series[]): Autocorrelation[] {
  const varying = series
    .map(({ chains, ...names }) => ({ names, chains: centred(chains) }))
    .filter(({ chains }) => chains.some((chain) => chain.some((value) => value !== 0)));
  const longest = Math.max(0, ...varying.flatMap(({ chains }) => chains.map(({ length }) => length)));
  const wanted = Math.max(FEWEST_LAGS, ...varying.map(({ chains }) => Math.ceil(1.5 * gammaMethod(chains).window)));
  const lags = Math.min(wanted, MOST_LAGS, Math.floor(longest / 4));
  return lags > 0 ? varying.map(({ names, chains }) => ({ ...names, ...correlate(chains, lags) })) : [];
}

/** On the mean of all chains, so that a stuck chain shows as a correlation that never dies. */
function centred(chains: number[][]): Float64Array[] {
  const finite = chains.flat().filter(Number.isFinite);
  const mean = finite[0] + finite.reduce((sum, value) => sum + (value - finite[0]), 0) / finite.length;
  return chains.map((chain) => Float64Array.from(chain, (value) => (Number.isFinite(value) ? value - mean : 0)));
}

/** The errors are Bartlett's: Var ρ(t) = Σₖ (ρ(k + t) + ρ(k − t) − 2 ρ(k) ρ(t))² / n. */
function correlate(chains: Float64Array[], lags: number): Pick<Autocorrelation, 'values' | 'errors'> {
  const products = new LaggedProducts(chains, lags + 1);
  const pairs = (lag: number): number => chains.reduce((sum, { length }) => sum + Math.max(0, length - lag), 0);
  const variance = products.at(0) / pairs(0);
  const values = Array.from({ length: lags + 1 }, (_, lag) => products.at(lag) / pairs(lag) / variance);
  const at = (lag: number): number => values[Math.abs(lag)] ?? 0;
  const errors = values.map((value, lag) => {
    let sum = 0;
    for (let k = 1; k <= lag + lags; k++) sum += (at(k + lag) + at(k - lag) - 2 * at(k) * value) ** 2;
    return Math.sqrt(sum / pairs(0));
  });
  return { values, errors };
}
