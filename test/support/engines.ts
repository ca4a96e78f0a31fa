import seedrandom from 'seedrandom';
import { beforeEach, describe } from 'vitest';
import type { Procedure } from '../../src/compile/code';
import { type Binary, build, type Engine, lanesOf } from '../../src/compile/targets/engine';
import { type Instance, instantiate } from '../../src/compile/targets/instantiate';
import { Complex } from '../../src/graph/complex';
import { needNative } from './tools';

/** An instance whose memory is read and written by vector and lane. */
export class Machine {
  readonly lanes: number;
  readonly vectorBytes: number;
  readonly doubles: Float64Array;
  readonly ints: Int32Array;
  readonly procedures: Instance['procedures'];

  constructor(binary: Binary, vectors: number) {
    this.lanes = binary.lanes;
    this.vectorBytes = 8 * binary.lanes;
    ({
      doubles: this.doubles,
      ints: this.ints,
      procedures: this.procedures,
    } = instantiate(binary, vectors * this.vectorBytes));
  }

  vector(index: number): Float64Array {
    return this.doubles.subarray(index * this.lanes, (index + 1) * this.lanes);
  }

  /** `index` counts complex vectors. */
  getComplex(index: number, lane: number): Complex {
    const place = 2 * index * this.lanes + lane;
    return new Complex(this.doubles[place], this.doubles[place + this.lanes]);
  }

  setComplex(index: number, lane: number, value: Complex): void {
    const place = 2 * index * this.lanes + lane;
    this.doubles[place] = value.re;
    this.doubles[place + this.lanes] = value.im;
  }
}

export async function buildExported(engine: Engine, write: (lanes: number) => Procedure[]): Promise<Binary> {
  const lanes = await lanesOf(engine);
  return build({ lanes, procedures: write(lanes).map((procedure) => ({ ...procedure, exported: true })) }, engine);
}

/** Runs a suite once for each engine. `binary` builds the procedures when a test first asks for them. */
export function describeEngines(
  name: string,
  write: (lanes: number) => Procedure[],
  suite: (binary: () => Promise<Binary>) => void,
): void {
  describe.each<Engine>(['wasm', 'native'])(`${name} (%s)`, (engine) => {
    if (engine === 'native') beforeEach((context) => needNative(context));
    let built: Promise<Binary> | undefined;
    suite(() => (built ??= buildExported(engine, write)));
  });
}

/** Uniform on (−1, 1). */
export function signedRandom(seed: string): () => number {
  const random = seedrandom.alea(seed);
  return () => 2 * random.double() - 1;
}
