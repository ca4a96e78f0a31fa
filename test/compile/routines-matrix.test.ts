import { expect, it } from 'vitest';
import { bandLayout, logDeterminant } from '../../src/compile/routines/linear-algebra';
import type { Binary } from '../../src/compile/targets/engine';
import { Complex } from '../../src/graph/complex';
import { invert as referenceInvert } from '../../src/graph/invert';
import { describeEngines, Machine, signedRandom } from '../support/engines';

const ZERO = new Complex(0);
const GUARD = new Complex(12345, 678);

type Entries = (i: number, j: number, lane: number) => Complex;

function tabulate(size: number, entry: (i: number, j: number) => Complex): Complex[] {
  return Array.from({ length: size * size }, (_, index) => entry(Math.floor(index / size), index % size));
}

/** A different matrix in each lane, and so different pivots. */
function randomEntries(seed: string, size: number, halfWidth = size): Entries {
  const random = signedRandom(seed);
  const lanes: Complex[][] = [];
  const draw = (i: number, j: number): Complex =>
    Math.abs(i - j) > halfWidth ? ZERO : new Complex(random(), random());
  return (i, j, lane) => (lanes[lane] ??= tabulate(size, draw))[i * size + j];
}

/** Runs `work` on `count` complex vectors that start at the second, and checks that it wrote to no others. */
function guarded(binary: Binary, count: number, work: (machine: Machine) => void): Machine {
  const machine = new Machine(binary, 2 * (count + 2));
  for (const index of [0, count + 1]) machine.setComplex(index, 0, GUARD);
  work(machine);
  for (const index of [0, count + 1]) expect(machine.getComplex(index, 0)).toEqual(GUARD);
  return machine;
}

function runDeterminant(binary: Binary, size: number, halfWidth: number, entries: Entries): Complex[] {
  const layout = bandLayout(size, halfWidth);
  const machine = guarded(binary, 1 + layout.entries, (machine) => {
    for (let lane = 0; lane < machine.lanes; lane++) {
      for (let i = 0; i < size; i++) {
        for (let j = Math.max(0, i - halfWidth); j <= Math.min(size - 1, i + halfWidth); j++) {
          machine.setComplex(2 + layout.start + i * layout.rowStride + j, lane, entries(i, j, lane));
        }
      }
    }
    const entryBytes = 2 * machine.vectorBytes;
    machine.procedures.logDeterminant(size, halfWidth, (2 + layout.start) * entryBytes, layout.rowStride, entryBytes);
  });
  return Array.from({ length: binary.lanes }, (_, lane) => machine.getComplex(1, lane));
}

function distance(actual: Complex[], expected: Complex[]): number {
  return expected.reduce((worst, z, index) => Math.max(worst, z.sub(actual[index]).abs()), 0);
}

const reference = (size: number, entries: Entries, lane: number): Complex[] =>
  referenceInvert(tabulate(size, (i, j) => entries(i, j, lane)));

/** What the other lanes hold, while lane 0 is watched. */
function neighbours(size: number): Entries[] {
  const random = randomEntries('neighbours', size);
  return [
    random,
    (i, j) => new Complex(i === j ? 1 : 0),
    () => ZERO,
    () => new Complex(NaN, NaN),
    (i, j, lane) => (i === lane % size ? new Complex(Infinity) : random(i, j, lane)),
  ];
}

/** Lane 0's matrices: one that exchanges rows, and one that never does, so that only its neighbours bring fill-in. */
function watched(size: number): Entries[] {
  const random = randomEntries('watched', size);
  return [random, (i, j) => random(i, j, 0).add(i === j ? 3 * size : 0)];
}

describeEngines(
  'logDeterminant',
  (lanes) => [logDeterminant(lanes)],
  (binary) => {
    it('matches the interpreter over sizes and bandwidths', async () => {
      const random = signedRandom('shapes');
      for (let size = 1; size <= 40; size += size < 10 ? 1 : 5) {
        for (const halfWidth of new Set([0, 1, 2, Math.floor(Math.abs(random()) * size), size - 1])) {
          const entries = randomEntries(`band ${size} ${halfWidth}`, size, halfWidth);
          const results = runDeterminant(await binary(), size, halfWidth, entries);
          const expected = results.map((_, lane) => reference(size, entries, lane)[size * size]);
          expect(distance(results, expected), `size ${size}, half-width ${halfWidth}`).toBeLessThan(1e-11);
        }
      }
    });

    // Rows of an upper triangular band are mixed in pairs, and reversed in runs, which leaves |det| known and
    // puts the pivots as far from the diagonal as the band allows.
    it.each([
      [3000, 12],
      [420, 104],
      [131, 130],
    ])('finds a known determinant at size %i and half-width %i', async (size, halfWidth) => {
      const random = signedRandom('known');
      const noise = Array.from({ length: 997 }, () => new Complex(random(), random()));
      const half = halfWidth / 2;
      const upper: Entries = (i, j, lane) => {
        if (j < i || j >= i + half) return ZERO;
        return noise[(31 * i + 7 * j + lane) % 997].add(i === j ? half : 0);
      };
      const runOf = (lane: number): number => half - lane;
      const mixed: Entries = (i, j, lane) => {
        const first = i - (i % runOf(lane));
        const row = first + Math.min(first + runOf(lane), size) - 1 - i;
        return row > first ? upper(row, j, lane).add(upper(row - 1, j, lane).mul(0.9)) : upper(row, j, lane);
      };
      const usable = (lane: number): number => lane % 4;
      const results = runDeterminant(await binary(), size, halfWidth, (i, j, lane) => mixed(i, j, usable(lane)));
      results.forEach((result, lane) => {
        let [logModulus, phase] = [0, new Complex(1)];
        for (let i = 0; i < size; i++) {
          const entry = upper(i, i, usable(lane));
          logModulus += Math.log(entry.abs());
          // Reversing a run takes each of its rows past all the earlier ones.
          phase = phase.mul(entry.div(entry.abs() * (-1) ** (i % runOf(usable(lane)))));
        }
        expect(result.re).toBeCloseTo(logModulus, 9);
        expect(result.im).toBeCloseTo(Math.atan2(phase.im, phase.re), 9);
      });
    });

    it.each([
      [9, 8],
      [60, 5],
    ])('gives a lane the same bits whatever the others hold, at size %i and half-width %i', async (size, halfWidth) => {
      const built = await binary();
      for (const own of watched(size)) {
        const [first, ...others] = neighbours(size).map(
          (other) => runDeterminant(built, size, halfWidth, (i, j, lane) => (lane ? other : own)(i, j, lane))[0],
        );
        for (const result of others) expect(result).toEqual(first);
      }
    });

    it('gives no finite result for a zero column, or for a NaN anywhere', async () => {
      const [size, halfWidth] = [12, 2];
      const random = randomEntries('spoilt', size, halfWidth);
      const spoilers: Entries[] = [];
      for (let column = 0; column < size; column++) {
        spoilers.push((i, j) => (j === column ? ZERO : random(i, j, 0)));
        for (let row = Math.max(0, column - halfWidth); row <= Math.min(size - 1, column + halfWidth); row++) {
          spoilers.push((i, j) => (i === row && j === column ? new Complex(1, NaN) : random(i, j, 0)));
        }
      }
      const built = await binary();
      const results = spoilers.map((entries) => runDeterminant(built, size, halfWidth, entries)[0].re);
      expect(results.filter(Number.isFinite)).toEqual([]);
    });
  },
);

it('stores a band in proportion to its size, and a wide one as a dense matrix', () => {
  expect(bandLayout(20_000, 10).entries).toBeLessThan(20_000 * 40);
  expect(bandLayout(64, 40)).toEqual(bandLayout(64, 63));
});
