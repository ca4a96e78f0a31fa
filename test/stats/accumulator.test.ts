import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Accumulator } from '../../src/stats/accumulator';
import { estimate } from '../../src/stats/estimate';
import { entriesOf } from '../../src/stats/results';
import { COLUMN, rowWidth } from '../../src/stats/samples';
import { summarize } from '../../src/stats/summary';
import { judge } from '../diagnose/support';
import { accumulate, exactValue, pulls, rootMeanSquare, scalar, type Synthetic, syntheticRows } from './synthetic';

const observables = [{ name: 'o' }];
const width = rowWidth(observables);
const base: Synthetic = { seed: 'base', chains: 8, length: 500, logSpread: 0.5, phase: 0.7, tau: [0, 1] };
const summaryWith = (edit: Synthetic['edit'], options: Partial<Synthetic> = {}) =>
  summarize(accumulate({ ...base, ...options, edit }));

/** Declaring many chains leaves each one few bins. */
function crowded(rows: Float64Array[]): Accumulator {
  const accumulator = new Accumulator({ observables, chains: 4096, tau: [0, 1] });
  rows.forEach((chainRows, chain) => accumulator.add(chain, chainRows));
  return accumulator;
}

test('chunking and interleaving change no bit, through merges of bins and changes of scale', () => {
  const drift: Synthetic['edit'] = (row, _, time) => (row[COLUMN.logWeight] += Math.min(time, 100));
  const lengths = [1500, 0, 700, 33];
  const rows = syntheticRows({ ...base, chains: 4, length: 1500, edit: drift }).map((chainRows, chain) =>
    chainRows.subarray(0, lengths[chain] * width),
  );
  const expected = summarize(crowded(rows));
  const steps = fc.array(fc.tuple(fc.nat(3), fc.nat(200), fc.boolean()), { maxLength: 40, size: 'max' });
  fc.assert(
    fc.property(steps, (chunks) => {
      const accumulator = crowded([]);
      const done = [0, 0, 0, 0];
      for (const [chain, count, peeks] of chunks) {
        accumulator.add(chain, rows[chain].subarray(done[chain], (done[chain] += count * width)));
        if (peeks) estimate(accumulator);
      }
      for (const chain of [3, 2, 1, 0]) accumulator.add(chain, rows[chain].subarray(done[chain]));
      expect(summarize(accumulator)).toEqual(expected);
    }),
    { seed: 1, numRuns: 30 },
  );
});

test.each([0.5, 0.95])('merged bins keep the value, the error and τ_int per sample, at ρ = %f', (rho) => {
  const edit: Synthetic['edit'] = (row) => (row[COLUMN.observables] += 1e8);
  const rows = syntheticRows({ ...base, chains: 16, length: 6001, rho, edit });
  rows[3] = rows[3].subarray(0, 200 * width);
  const accumulator = crowded(rows);
  expect(accumulator.chains[0].fine.binSize).toBe(32);
  expect(accumulator.chains[0].fine.bins).toBeLessThanOrEqual(256);
  const binned = scalar(estimate(accumulator));
  const unbinned = scalar(estimate(accumulate(base, rows)));
  for (const part of [0, 1]) {
    expect(binned.value[part]).toBeCloseTo(unbinned.value[part], 5);
    // With 2,800 bins and a window of a few, an error is itself known to about 4%.
    expect(Math.abs(binned.error[part] / unbinned.error[part] - 1)).toBeLessThan(0.16);
  }
  expect(Math.abs(binned.tauInt / unbinned.tauInt - 1)).toBeLessThan(0.32);
});

test('very wide rows get few bins, and still honest errors', () => {
  const options: Synthetic = { ...base, chains: 16, length: 100, rho: 0, entries: 4096 };
  const accumulator = accumulate(options);
  expect(accumulator.chains[0].fine.binSize).toBe(2);
  // Apart from a shared term, an entry's imaginary part is its own noise.
  const deviations = entriesOf(estimate(accumulator).observables.o).map(
    (entry) => pulls(entry, exactValue(options))[1],
  );
  expect(deviations.filter((pull) => Math.abs(pull) > 4).length).toBeLessThan(10);
  // Errors that were too large would pass that. The shared term is worth about 0.1 of the root mean square.
  expect(Math.abs(rootMeanSquare(deviations) - 1)).toBeLessThan(0.25);
});

describe('weights', () => {
  test.each([
    [1e4, 0],
    [-1e4, 0],
    [0, 1e4],
  ])('adding %d + %d i to log w changes nothing', (real, imaginary) => {
    const plain = summaryWith(undefined);
    const shifted = summaryWith((row) => {
      row[COLUMN.logWeight] += real;
      row[COLUMN.logWeight + 1] += imaginary;
      row[COLUMN.action] += real;
    });
    for (const part of [0, 1]) {
      expect(scalar(shifted).value[part]).toBeCloseTo(scalar(plain).value[part], 9);
      expect(scalar(shifted).error[part]).toBeCloseTo(scalar(plain).error[part], 9);
    }
    expect(shifted.averagePhase).toBeCloseTo(plain.averagePhase, 9);
    expect(shifted.diagnostics.traceRHat?.figure).toBeCloseTo(plain.diagnostics.traceRHat?.figure ?? NaN, 9);
  });

  test('samples lighter by hundreds in the logarithm count as those of weight zero, whatever those hold', () => {
    const light = summaryWith((row, chain, time) => (row[COLUMN.logWeight] -= 45 * Math.max(0, 100 + chain - time)));
    const zero = summaryWith((row, chain, time) => {
      if (time < 100 + chain) row.fill(NaN)[COLUMN.logWeight] = -Infinity;
    });
    expect(zero.diagnostics.invalidSamples).toBe(0);
    expect(scalar(light).value[0]).toBeCloseTo(scalar(zero).value[0], 12);
    expect(scalar(light).error[0]).toBeCloseTo(scalar(zero).error[0], 12);
  });

  test('the average phase and the effective samples are those of the distribution', () => {
    const result = estimate(accumulate({ ...base, chains: 32, length: 2000, rho: 0 }));
    expect(result.averagePhaseError).toBeLessThan(0.003);
    expect(Math.abs(result.averagePhase - 0.7)).toBeLessThan(4 * result.averagePhaseError);
    expect(result.effectiveSamples / (64_000 * 0.7 ** 2 * Math.exp(-0.25))).toBeCloseTo(1, 1);
  });
});

describe('parts that do not fluctuate', () => {
  test('an observable that is constant up to rounding has no error', () => {
    const summary = summaryWith((row) => {
      const angle = row[COLUMN.observables];
      row.set([0.1 * (Math.cos(angle) ** 2 + Math.sin(angle) ** 2), 0], COLUMN.observables);
    });
    expect(scalar(summary)).toMatchObject({ value: [expect.closeTo(0.1, 14), 0], error: [0, 0], tauInt: 0.5 });
    expect(summary.largestError).toBe(0);
    expect(judge(summary).warnings).toEqual([]);
  });

  test('a real observable under weights that are real up to a common phase has no imaginary part', () => {
    const summary = summaryWith((row) => {
      row[COLUMN.logWeight + 1] = 1e4 + (row[COLUMN.logJacobian] > 1.5 ? Math.PI : 0);
      row[COLUMN.observables + 1] = 0;
    });
    expect([scalar(summary).value[1], scalar(summary).error[1]]).toEqual([0, 0]);
    expect(scalar(summary).error[0]).toBeGreaterThan(0.01);
    expect(judge(summary).warnings).toEqual([]);
  });

  test('but under complex weights it has one', () => {
    expect(scalar(summaryWith((row) => (row[COLUMN.observables + 1] = 0))).error[1]).toBeGreaterThan(0.005);
  });

  test('chains that never move give an unknown error, not zero', () => {
    expect(summaryWith((row) => row.fill(1))).toMatchObject({ largestError: Infinity, effectiveSamples: 1 });
  });
});

test.each([1e-200, 1e200])('an observable of size %d keeps its error', (size) => {
  const scaled = summaryWith((row) => {
    row[COLUMN.observables] *= size;
    row[COLUMN.observables + 1] *= size;
  });
  expect(scaled.largestError / size).toBeCloseTo(summaryWith(undefined).largestError, 9);
});

test('any name is safe, and vectors keep their order', () => {
  const shapes = [{ name: '__proto__' }, { name: 'constructor', length: 2 }, { name: 'one', length: 1 }];
  const accumulator = new Accumulator({ observables: shapes, chains: 1, tau: [0, 0] });
  for (const action of [0, 1]) {
    const row = new Float64Array(rowWidth(shapes));
    row[COLUMN.action] = action;
    row.set([1, 2, 3, 4, 5, 6, 7, 8], COLUMN.observables);
    accumulator.add(0, row);
  }
  const values = Object.entries(summarize(accumulator).observables).map(([name, { value }]) => [name, value]);
  expect(JSON.stringify(values)).toBe('[["__proto__",[1,2]],["constructor",[[3,4],[5,6]]],["one",[[7,8]]]]');
});

test.each([0, 1, 2, 3])('%d samples a chain are unreliable, with an error that is not zero', (length) => {
  for (const chains of [1, 2, 8]) {
    const summary = summaryWith(undefined, { chains, length });
    expect(summary.largestError).toBeGreaterThan(0);
    const { reliable, warnings } = judge(summary);
    expect(reliable).toBe(false);
    expect(JSON.stringify(warnings)).not.toContain('NaN');
  }
});

test('a torn row or an unknown chain is refused', () => {
  expect(() => crowded([new Float64Array(width + 1)])).toThrow('whole rows');
  expect(() => crowded([]).add(4096, new Float64Array(width))).toThrow('no chain 4096');
});
