import { cpSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  analyze,
  analyzeScan,
  loadModel,
  measure,
  type Model,
  type Result,
  resume,
  sample,
  type SampleOptions,
  scan,
  type StoredSettings,
} from '../../src/index';
import { COLUMN } from '../../src/stats/samples';
import { openRun } from '../../src/store/read';
import {
  contentsOf,
  expectExact,
  expectRefusal,
  expectSame,
  flipByte,
  messageOf,
  QUICK,
  RECORD_BYTES,
  scalar,
  SETTINGS,
  SOURCE,
  workspace,
} from './support';

const { modelFile, fresh, write } = workspace();
const LENGTH = 2000;
let model: Model;
let first: string;
let live: Result;

async function stored(options: SampleOptions = {}, ofModel = model): Promise<string> {
  const { out = fresh() } = options;
  await sample(ofModel, { ...QUICK, trajectories: LENGTH, ...options, out });
  return out;
}

function copyOf(dir: string): string {
  const copy = fresh();
  cpSync(dir, copy, { recursive: true });
  return copy;
}

/** Σ w O / Σ w for the first observable, straight from the bytes as docs/stored-runs.md lays them out. */
function expectFromBytes(result: Result, dir: string, keeps: (index: number, tau: number) => boolean): void {
  const numbers = new Float64Array(new Uint8Array(readFileSync(join(dir, 'samples.bin'))).buffer);
  let [count, weightRe, weightIm, sumRe, sumIm] = [0, 0, 0, 0, 0];
  for (let record = 0; record < numbers.length; record += RECORD_BYTES / 8) {
    for (let chain = 0; chain < 4; chain++) {
      const row = numbers.subarray(record + 1 + 19 * chain);
      if (!keeps(numbers[record], row[0])) continue;
      const [re, im] = [Math.exp(row[1]) * Math.cos(row[2]), Math.exp(row[1]) * Math.sin(row[2])];
      [count, weightRe, weightIm] = [count + 1, weightRe + re, weightIm + im];
      [sumRe, sumIm] = [sumRe + re * row[11] - im * row[12], sumIm + re * row[12] + im * row[11]];
    }
  }
  const norm = weightRe ** 2 + weightIm ** 2;
  expect(result.samples).toBe(count);
  expect(scalar(result).value[0]).toBeCloseTo((sumRe * weightRe + sumIm * weightIm) / norm, 10);
  expect(scalar(result).value[1]).toBeCloseTo((sumIm * weightRe - sumRe * weightIm) / norm, 10);
}

beforeAll(async () => {
  model = await loadModel(modelFile);
  first = fresh();
  live = await sample(model, { ...QUICK, trajectories: LENGTH, out: first });
});

describe('analyze', () => {
  test("gives the run's own result, with none of the model's code", async () => {
    const file = write('trap.ts', SOURCE);
    const dir = await stored({}, await loadModel(file));
    writeFileSync(file, 'throw new Error("the model was run");');
    expect(await analyze(dir)).toEqual({ ...live, stoppedBy: undefined });
    expectExact(scalar(live), 1, 0.03);
  });

  test('cuts by τ, drops early samples and thins', async () => {
    const window = await analyze(first, { tau: [0.25, 1] });
    expectFromBytes(window, first, (_, tau) => tau >= 0.25);
    expectExact(scalar(window), 1, 0.03);
    expectFromBytes(await analyze(first, { drop: 501, every: 3 }), first, (index) => index >= 501 && index % 3 === 0);
    await expectRefusal(analyze(first, { tau: [0.5, 0.6] }), 'no samples with τ in 0.5:0.6 (sampled: 0.1:0.4)');
    await expectRefusal(analyze(first, { tau: [0.3, 0.2] }), 'tau must be a window');
    await expectRefusal(analyze(first, { drop: LENGTH }), 'no samples past the first 2000');
    await expectRefusal(analyze([]), 'at least one run');
  });

  test('takes shards as more chains, from a folder of them too', async () => {
    const folder = fresh();
    for (const shard of [1, 2, 3]) await stored({ shard, out: join(folder, `part-${shard}`) });
    const merged = await analyze([first, folder]);
    expect(merged).toMatchObject({ chains: 16, samples: 16 * LENGTH, reliable: true, warnings: [] });
    expectExact(scalar(merged), 1, 0.6 * Math.max(...scalar(live).error));
  });

  test('merges runs that were tuned differently, whatever the normalisation of their weights', async () => {
    const other: StoredSettings = { ...SETTINGS, tau: [0.25, 0.25], logMass: [], tauPotential: [], reweighting: [] };
    const [plain, scaled] = [
      await stored({ seed: 2, settings: other }),
      await stored({ seed: 2, settings: { ...other, reweighting: [-30] } }),
    ];
    const merged = await analyze([first, scaled]);
    expectSame(scalar(merged), scalar(await analyze([first, plain])));
    expectExact(scalar(merged), 1, 0.8 * Math.max(...scalar(live).error));
    expect(messageOf(await analyze([first, plain], { tau: [0.3, 0.4] }), 'runs-left-out')).toContain(plain);
  });

  test('refuses different integrals with the difference, and one seed twice', async () => {
    const brief = { seed: 2, trajectories: 5 };
    const edited = async (from: string, to: string) =>
      stored(brief, await loadModel(write('other.ts', SOURCE.replace(from, to))));
    await expectRefusal(
      analyze([first, await stored({ ...brief, params: { a: 0.5 } })]),
      'different integrals: a = 1 against 0.5',
    );
    await expectRefusal(analyze([first, await edited('div(20)', 'div(21)')]), 'different integrals: the action');
    await expectRefusal(analyze([first, await edited('z.mean()', 'z.sum()')]), 'one of the observables');
    await expectRefusal(analyze([first, copyOf(first)]), 'both have seed 1 and shard 0');
  });

  test('reports a flipped byte with its file and place, and analyses the rest', async () => {
    for (const within of [0, 100, RECORD_BYTES - 1]) {
      const dir = copyOf(first);
      flipByte(join(dir, 'samples.bin'), 700 * RECORD_BYTES + within);
      const result = await analyze(dir);
      const place = `bytes ${700 * RECORD_BYTES} to ${701 * RECORD_BYTES - 1}. 4 samples were left out`;
      expect(messageOf(result, 'damaged-file')).toContain(
        `${join(dir, 'samples.bin')} is damaged or cut off in ${place}`,
      );
      expectFromBytes(result, first, (index) => index !== 700);
    }
  });

  test('reports a file that was cut off, or whose records were moved', async () => {
    const dir = copyOf(first);
    const path = join(dir, 'samples.bin');
    writeFileSync(path, readFileSync(path).copyWithin(0, RECORD_BYTES, 2 * RECORD_BYTES));
    truncateSync(path, 1500.5 * RECORD_BYTES);
    const result = await analyze(dir);
    expect(messageOf(result, 'damaged-file')).toContain(`0 to ${RECORD_BYTES - 1}, ${1500 * RECORD_BYTES} to`);
    expectFromBytes(result, first, (index) => index > 0 && index < 1500);
    truncateSync(path, 0);
    await expectRefusal(analyze(dir), 'samples.bin is damaged');
  });

  test('gives a result for each value of a stored scan, and names a missing one', async () => {
    const out = fresh();
    const results = await scan(model, { ...QUICK, trajectories: 50, over: { name: 'a', values: [0, 1] }, out });
    expect((await analyzeScan(out)).map(({ observables }) => observables)).toEqual(
      results.map(({ observables }) => observables),
    );
    await expectRefusal(analyze(out), 'a = 0 against 1');
    rmSync(join(out, JSON.parse(readFileSync(join(out, 'scan.json'), 'utf8')).folders[0]), { recursive: true });
    const [left] = await analyzeScan(out);
    expect(messageOf(left, 'runs-missing')).toContain('a = 0');
  });
});

describe('measure', () => {
  const ONE_THREAD = { threads: 1, engine: 'wasm' } as const;

  test('on every second configuration, the weights come from those same configurations', async () => {
    const before = contentsOf(first);
    const observables = write(
      'more.ts',
      'export default { cube: (z) => z.pow(3).mean(), position: (z) => z.sum().div(2) };',
    );
    const result = await measure(first, { ...ONE_THREAD, observables, every: 2, controlVariates: false });
    expect(Object.keys(result.observables)).toEqual(['cube', 'position']);
    expectFromBytes(result, first, (index) => index % 2 === 0);
    expectExact(scalar(result, 'cube'), 3, 0.1);
    expect(contentsOf(first)).toEqual(before);
  });

  test('adds the weights to a run without them, and they stay right across a resume', async () => {
    const dir = await stored({ jacobian: false, trajectories: LENGTH / 2 });
    const unweighted = await analyze(dir);
    expect(unweighted.reliable).toBe(false);
    expect(scalar(unweighted).value).toEqual([NaN, NaN]);

    expectFromBytes(
      await measure(dir, { ...ONE_THREAD, every: 2 }),
      first,
      (index) => index % 2 === 0 && index < LENGTH / 2,
    );
    expect(messageOf(await resume(dir, { ...ONE_THREAD, trajectories: LENGTH }), 'weights-missing')).toBeDefined();
    const partial = await analyze(dir);
    expectFromBytes(partial, first, (index) => index % 2 === 0 && index < LENGTH / 2);
    expect(messageOf(partial, 'weights-incomplete')).toContain('6000 samples');

    expectSame(scalar(await measure(dir, ONE_THREAD)), scalar(live));
    const [added, sampled] = [dir, first].map((run) => [...openRun(run).rounds()][0].rows[3]);
    expect(added[COLUMN.logJacobian]).toBeCloseTo(sampled[COLUMN.logJacobian], 12);

    flipByte(join(dir, 'weights.bin'), 500);
    expect(messageOf(await analyze(dir), 'damaged-file')).toContain('weights.bin');
    expect(await measure(dir, ONE_THREAD)).toMatchObject({ samples: 4 * LENGTH, warnings: [] });
  });

  test('weights do not outlive samples that a resume makes again', async () => {
    const dir = await stored({ jacobian: false, trajectories: 50 });
    await resume(dir, { ...ONE_THREAD, trajectories: 100 });
    await measure(dir, ONE_THREAD);
    rmSync(join(dir, 'checkpoint.json'));
    await resume(dir, ONE_THREAD);
    expectFromBytes(await analyze(dir), first, (index) => index < 50);
  });

  test("takes the model's present observables, but not another action", async () => {
    const edited = (from: string, to: string) => ({
      ...ONE_THREAD,
      every: 20,
      model: write('now.ts', SOURCE.replace(from, to)),
    });
    expect(Object.keys((await measure(first, edited('squares', 'renamed'))).observables)).toEqual([
      'position',
      'renamed',
    ]);
    await expectRefusal(measure(first, edited('div(20)', 'div(21)')), 'is not the one');
  });
});
