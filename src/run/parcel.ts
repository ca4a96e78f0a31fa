// Chains as one array of numbers. Copying their many small objects to a thread takes longer than most of warm-up's jobs.
import type { RandomState } from '../hmc/random';
import type { Chain } from '../sampler/jobs';
import type { BasinCounts, ChainCounts, Hazards } from '../stats/samples';

/** No count is NaN, so that can stand for one that is absent. */
const ABSENT = NaN;

export interface Parcel {
  positions: Float64Array;
  /** The rest of each chain in turn. */
  numbers: Float64Array;
}

export function pack(chains: readonly Chain[]): Parcel {
  const size = chains[0].position.length;
  const positions = new Float64Array(chains.length * size);
  const numbers: number[] = [size];
  const putRandom = ({ c, s0, s1, s2 }: RandomState): number => numbers.push(c, s0, s1, s2);
  chains.forEach(({ position, tau, random, counts, side, paths }, chain) => {
    const { trajectories, rejections, crossings, hazards, basins } = counts;
    positions.set(position, chain * size);
    numbers.push(tau);
    putRandom(random);
    numbers.push(trajectories, rejections.metropolis, rejections.divergence, rejections.nonFinite);
    numbers.push(rejections.actionFell, crossings, Number(Boolean(hazards)));
    if (hazards) numbers.push(hazards.streak, hazards.trapped, hazards.cut, hazards.logCutWeight ?? ABSENT);
    numbers.push(basins?.entries.length ?? 0);
    if (basins) {
      const { passages, entries, modulus, real, imaginary, logScale = ABSENT } = basins;
      numbers.push(passages, ...entries, ...modulus, ...real, ...imaginary, logScale);
    }
    numbers.push(side, Number(Boolean(paths)));
    if (!paths) return;
    putRandom(paths.random);
    numbers.push(...paths.logRatios);
  });
  return { positions, numbers: new Float64Array(numbers) };
}

export function unpack({ positions, numbers }: Parcel): Chain[] {
  const reader = new Reader(numbers);
  const size = reader.next();
  const chains: Chain[] = [];
  for (let at = 0; at < positions.length; at += size) chains.push(reader.chain(positions.slice(at, at + size)));
  return chains;
}

class Reader {
  private at = 0;

  constructor(private readonly numbers: Float64Array) {}

  next(): number {
    return this.numbers[this.at++];
  }

  chain(position: Float64Array): Chain {
    const chain: Chain = {
      position,
      tau: this.next(),
      random: this.random(),
      counts: this.counts(),
      side: this.next(),
    };
    if (this.next()) chain.paths = { random: this.random(), logRatios: [this.next(), this.next()] };
    return chain;
  }

  private random(): RandomState {
    return { c: this.next(), s0: this.next(), s1: this.next(), s2: this.next() };
  }

  private counts(): ChainCounts {
    const counts: ChainCounts = {
      trajectories: this.next(),
      rejections: { metropolis: this.next(), divergence: this.next(), nonFinite: this.next(), actionFell: this.next() },
      crossings: this.next(),
    };
    if (this.next()) counts.hazards = this.hazards();
    const basins = this.next();
    if (basins > 0) counts.basins = this.basins(basins);
    return counts;
  }

  private hazards(): Hazards {
    const hazards: Hazards = { streak: this.next(), trapped: this.next(), cut: this.next() };
    const logCutWeight = this.next();
    if (!Number.isNaN(logCutWeight)) hazards.logCutWeight = logCutWeight;
    return hazards;
  }

  private basins(count: number): BasinCounts {
    const basins: BasinCounts = {
      passages: this.next(),
      entries: this.list(count),
      modulus: this.list(count),
      real: this.list(count),
      imaginary: this.list(count),
    };
    const logScale = this.next();
    if (!Number.isNaN(logScale)) basins.logScale = logScale;
    return basins;
  }

  private list(length: number): number[] {
    const list: number[] = [];
    while (list.length < length) list.push(this.next());
    return list;
  }
}
