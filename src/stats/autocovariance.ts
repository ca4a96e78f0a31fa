import FFT from 'fft.js';

/** Past this lag one transform is cheaper than going on with direct sums. */
const LONGEST_DIRECT_LAG = 128;
const LAGS_PER_PASS = 4;

/** The sums Σ δ(i) δ(i + lag) over all chains, computed only as far as they are asked for. */
export class LaggedProducts {
  private sums: number[] = [];

  constructor(
    private readonly chains: readonly Float64Array[],
    private readonly lagLimit: number,
  ) {}

  /** The lag must be below the limit. */
  at(lag: number): number {
    while (lag >= this.sums.length) {
      if (this.sums.length < LONGEST_DIRECT_LAG) this.sums.push(...directSums(this.chains, this.sums.length));
      else this.sums = transformedSums(this.chains, this.lagLimit);
    }
    return this.sums[lag];
  }
}

/** Four lags share one pass, which loads each value once and keeps four additions in flight. */
function directSums(chains: readonly Float64Array[], firstLag: number): number[] {
  const sums = new Array<number>(LAGS_PER_PASS).fill(0);
  for (const chain of chains) {
    let sum0 = 0;
    let sum1 = 0;
    let sum2 = 0;
    let sum3 = 0;
    let back1 = 0;
    let back2 = 0;
    let back3 = 0;
    for (let index = firstLag; index < chain.length; index++) {
      const value = chain[index];
      const back0 = chain[index - firstLag];
      sum0 += value * back0;
      sum1 += value * back1;
      sum2 += value * back2;
      sum3 += value * back3;
      back3 = back2;
      back2 = back1;
      back1 = back0;
    }
    sums[0] += sum0;
    sums[1] += sum1;
    sums[2] += sum2;
    sums[3] += sum3;
  }
  return sums;
}

/** Wiener–Khinchin. Chains that pad to one size share a power spectrum, and so one transform back. */
function transformedSums(chains: readonly Float64Array[], lagLimit: number): number[] {
  const paddedSize = ({ length }: Float64Array): number =>
    2 ** Math.ceil(Math.log2(Math.max(4, length + Math.min(length, lagLimit))));
  const sums = new Array<number>(lagLimit).fill(0);
  for (const size of new Set(chains.map(paddedSize))) {
    const transform = new FFT(size);
    const padded = new Float64Array(size);
    const spectrum = new Float64Array(2 * size);
    const power = new Float64Array(size);
    let longest = 0;
    for (const chain of chains) {
      if (paddedSize(chain) !== size) continue;
      longest = Math.max(longest, chain.length);
      padded.fill(0, chain.length).set(chain);
      transform.realTransform(spectrum, padded);
      for (let mode = 0; mode <= size / 2; mode++) power[mode] += spectrum[2 * mode] ** 2 + spectrum[2 * mode + 1] ** 2;
    }
    for (let mode = 1; mode < size / 2; mode++) power[size - mode] = power[mode];
    // The power is real and even, so the forward transform is its own inverse, up to the size.
    transform.realTransform(spectrum, power);
    for (let lag = 0; lag < Math.min(longest, lagLimit); lag++) sums[lag] += spectrum[2 * lag] / size;
  }
  return sums;
}
