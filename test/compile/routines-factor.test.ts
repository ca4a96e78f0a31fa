import { expect, it } from 'vitest';
import { packFactor, solveFactor, unwhiten, whiten } from '../../src/compile/routines/linear-algebra';
import type { Binary } from '../../src/compile/targets/engine';
import { factorFromRows, type SparseFactor } from '../../src/linear/factor';
import { describeEngines, Machine, signedRandom } from '../support/engines';

type Pattern = (i: number, j: number, chance: number) => boolean;

const PATTERNS: Record<string, Pattern> = {
  diagonal: () => false,
  tridiagonal: (i, j) => i - j === 1,
  'half-width 2, with gaps': (i, j, chance) => i - j <= 2 && chance < 0.8,
  'half-width 5': (i, j) => i - j <= 5,
  scattered: (_i, _j, chance) => chance < 0.05,
  'sparse, then filled in': (i, _j, chance) => i > 20 || chance < 0.05,
  dense: () => true,
};

function randomFactor(size: number, pattern: Pattern, random: () => number): SparseFactor {
  const positions = Array.from({ length: size }, (_, i) => i);
  const keys = positions.map(random);
  const rows = positions.map((i) => {
    const columns = positions.slice(0, i).filter((j) => pattern(i, j, Math.abs(random())));
    return { columns, values: columns.map(() => random() / Math.sqrt(columns.length)) };
  });
  const diagonal = positions.map(() => Math.exp(2 * random()));
  return factorFromRows(
    positions.sort((a, b) => keys[a] - keys[b]),
    rows,
    diagonal,
  );
}

/** L D^(1/2) v, or the same with that matrix transposed: products undo what the routines solve. */
function timesRoot(factor: SparseFactor, v: number[], transposed: boolean): number[] {
  const { order, rowStart, columns, values, diagonal } = factor;
  const result = v.map(() => 0);
  const addTerm = (i: number, j: number, value: number): void => {
    result[order[transposed ? j : i]] += value * Math.sqrt(diagonal[j]) * v[order[transposed ? i : j]];
  };
  for (let i = 0; i < v.length; i++) {
    addTerm(i, i, 1);
    for (let entry = rowStart[i]; entry < rowStart[i + 1]; entry++) addTerm(i, columns[entry], values[entry]);
  }
  return result;
}

const UNDO: Record<string, (factor: SparseFactor, v: number[]) => number[]> = {
  solveFactor: (factor, v) => timesRoot(factor, timesRoot(factor, v, true), false),
  whiten: (factor, v) => timesRoot(factor, v, false),
  unwhiten: (factor, v) => timesRoot(factor, v, true),
};

/** The doubles of the vector before and after the routine, as one column for each lane and part. */
function run(binary: Binary, name: string, factor: SparseFactor, fill: (lane: number) => number): number[][][] {
  const { lanes } = binary;
  const use = name === 'solveFactor' ? 'complex' : 'real';
  const width = use === 'complex' ? 2 * lanes : lanes;
  const block = packFactor(factor, lanes, use);
  const end = lanes + factor.order.length * width;
  const machine = new Machine(binary, Math.ceil((end + 1 + block.length / 8) / lanes));
  const { doubles } = machine;
  new Uint8Array(doubles.buffer, doubles.byteOffset).set(block, 8 * (end + 1));
  for (let index = lanes; index < end; index++) doubles[index] = fill(index % lanes);
  const read = (): number[][] =>
    Array.from({ length: width }, (_, column) =>
      Array.from(factor.order, (_, i) => doubles[lanes + i * width + column]),
    );
  const before = read();
  machine.procedures[name](8 * (end + 1), 8 * lanes);
  return [before, read()];
}

describeEngines(
  'sparse factors',
  (lanes) => [solveFactor(lanes), whiten(lanes), unwhiten(lanes)],
  (binary) => {
    for (const name of Object.keys(UNDO)) {
      it.each(Object.keys(PATTERNS))(`${name} is undone by multiplying, for a factor that is %s`, async (pattern) => {
        const random = signedRandom(name + pattern);
        for (const size of [1, 2, 3, 4, 8, 9, 16, 23, 61]) {
          const factor = randomFactor(size, PATTERNS[pattern], random);
          const [before, after] = run(await binary(), name, factor, random);
          const errors = after.flatMap((v, c) => UNDO[name](factor, v).map((x, i) => Math.abs(x - before[c][i])));
          expect(Math.max(...errors), `size ${size}`).toBeLessThan(1e-11);
        }
      });

      it(`${name} gives a lane the same bits whatever the others hold`, async () => {
        const built = await binary();
        for (const pattern of Object.values(PATTERNS)) {
          const factor = randomFactor(27, pattern, signedRandom('factor'));
          const [first, ...others] = [0, NaN, Infinity].map((other) => {
            const random = signedRandom('vector');
            return run(built, name, factor, (lane) => (lane ? other : random()))[1][0];
          });
          expect(others).toEqual([first, first]);
        }
      });
    }
  },
);
