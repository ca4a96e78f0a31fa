import { createHash } from 'node:crypto';
import { alea } from 'seedrandom';

/** All that a generator holds, as plain numbers that survive JSON. */
export interface RandomState {
  c: number;
  s0: number;
  s1: number;
  s2: number;
}

/** Marsaglia and Tsang's ziggurat: `LAYERS` strips of equal area under exp(−x²/2), the lowest with the tail. */
const LAYERS = 128;
const TAIL_START = 3.442619855899;
const STRIP_AREA = 9.91256303526217e-3;
const density = (x: number): number => Math.exp(-0.5 * x * x);
const EDGES = new Float64Array(LAYERS + 1);
EDGES[0] = STRIP_AREA / density(TAIL_START);
EDGES[1] = TAIL_START;
for (let i = 2; i < LAYERS; i++) EDGES[i] = Math.sqrt(-2 * Math.log(STRIP_AREA / EDGES[i - 1] + density(EDGES[i - 1])));

/** One chain's stream of random numbers. */
export class Random {
  private constructor(private readonly next: (() => number) & { state(): RandomState }) {}

  /** Streams with different labels are unrelated, however alike the labels look. */
  static fromLabels(...labels: (string | number)[]): Random {
    const seed = createHash('sha256').update(JSON.stringify(labels)).digest('hex');
    return new Random(alea(seed, { state: true }));
  }

  static fromState(state: RandomState): Random {
    return new Random(alea('', { state }));
  }

  state(): RandomState {
    return this.next.state();
  }

  /** In the open interval (0, 1). */
  uniform(): number {
    return this.next() + 2 ** -33;
  }

  normal(): number {
    const scaled = this.uniform() * LAYERS;
    const layer = scaled | 0;
    const x = (2 * (scaled - layer) - 1) * EDGES[layer];
    return Math.abs(x) < EDGES[layer + 1] ? x : this.normalAtEdge(layer, x);
  }

  /** An index, by chances that sum to 1. */
  pick(chances: Float64Array): number {
    let index = 0;
    for (let rest = this.uniform() - chances[0]; rest > 0 && index < chances.length - 1; rest -= chances[index])
      index++;
    return index;
  }

  private normalAtEdge(layer: number, x: number): number {
    if (layer > 0) {
      const [low, high] = [density(EDGES[layer]), density(EDGES[layer + 1])];
      return low + this.uniform() * (high - low) < density(x) ? x : this.normal();
    }
    for (;;) {
      const excess = -Math.log(this.uniform()) / TAIL_START;
      if (-2 * Math.log(this.uniform()) > excess * excess) return Math.sign(x) * (TAIL_START + excess);
    }
  }
}
