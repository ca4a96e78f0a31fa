import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { analyze, loadModel, type Model, type Result, resume, sample } from '../../src/index';
import { JournalFile } from '../../src/store/journal-file';
import { readManifest, writeManifest } from '../../src/store/manifest';
import {
  contentsOf,
  expectRefusal,
  flipByte,
  messageOf,
  QUICK,
  RECORD_BYTES,
  SETTINGS,
  SOURCE,
  workspace,
} from './support';

const { modelFile, fresh, write, folder } = workspace();
const [whole, half] = [fresh(), fresh()];
const TO_200 = { trajectories: 200, threads: 1 };
let model: Model;
let expected: Result;

/** A run of 100 trajectories, whose earlier checkpoint is at 50. */
function copyOfHalf(): string {
  const dir = fresh();
  cpSync(half, dir, { recursive: true });
  return dir;
}

async function expectWhole(dir: string, options = {}): Promise<void> {
  expect(JSON.stringify(await resume(dir, { ...TO_200, ...options }))).toBe(JSON.stringify(expected));
  expect(contentsOf(dir)['samples.bin']).toBe(contentsOf(whole)['samples.bin']);
}

beforeAll(async () => {
  model = await loadModel(modelFile);
  expected = await sample(model, { ...QUICK, trajectories: 200, out: whole });
  await sample(model, { ...QUICK, trajectories: 50, out: half });
  await resume(half, { trajectories: 100, threads: 1 });
});

describe('a resumed run is the run that never stopped', () => {
  test('200 trajectories against 100 and a resume, on other threads, and against a run that is not stored', async () => {
    await expectWhole(copyOfHalf(), { threads: 2 });
    expect(await sample(model, { ...QUICK, trajectories: 200 })).toEqual(expected);
    expect(readdirSync(whole).sort()).toEqual([
      'checkpoint.json',
      'checkpoint.previous.json',
      'manifest.json',
      'samples.bin',
    ]);
  });

  test('between two measurements, and up to a target error', async () => {
    const options = { ...QUICK, settings: { ...SETTINGS, measureEvery: 3 } };
    const out = fresh();
    await sample(model, { ...options, trajectories: 100, out });
    const result = await resume(out, { targetError: 0.03, threads: 1 });
    expect(result.stoppedBy).toBe('target-error');
    expect(result).toEqual(await sample(model, { ...options, targetError: 0.03 }));
    expect(await resume(out, { threads: 1 })).toEqual(result);
  });

  test('from the middle of tuning, with a torn journal', async () => {
    const options = {
      seed: 1,
      chains: 4,
      threads: 1,
      engine: 'wasm',
      flow: 'plain',
      tau: 0.2,
      flowSteps: 3,
      trajectories: 20,
    } as const;
    const [out, controller] = [fresh(), new AbortController()];
    const journal = join(out, 'warm-up.bin');
    const watch = setInterval(() => existsSync(journal) && readFileSync(journal).length > 0 && controller.abort(), 1);
    await expect(sample(model, { ...options, out, signal: controller.signal })).rejects.toThrow('aborted');
    clearInterval(watch);
    await expectRefusal(analyze(out), 'no samples yet');
    appendFileSync(journal, 'half an entry');
    expect(await resume(out, { threads: 1 })).toEqual(await sample(model, options));
    expect(existsSync(journal)).toBe(false);
  });

  test.for<[string, (dir: string) => void]>([
    [
      'bytes past the checkpoint',
      (dir) => appendFileSync(join(dir, 'samples.bin'), Buffer.alloc(200.5 * RECORD_BYTES, 7)),
    ],
    ['a torn last record', (dir) => truncateSync(join(dir, 'samples.bin'), 100 * RECORD_BYTES - 5)],
    ['a flipped byte in the newest samples', (dir) => flipByte(join(dir, 'samples.bin'), 70 * RECORD_BYTES + 20)],
    ['a damaged checkpoint', (dir) => flipByte(join(dir, 'checkpoint.json'), 150)],
    [
      'a kill between the renames of a checkpoint',
      (dir) => renameSync(join(dir, 'checkpoint.json'), join(dir, '.thimble-0123456789abcdef.draft')),
    ],
  ])('after %s', async ([, damage]) => {
    const dir = copyOfHalf();
    damage(dir);
    await expectWhole(dir);
    expect(readdirSync(dir)).toHaveLength(4);
  });
});

test('the journal gives back results exactly, and drops all from the first that is wrong', () => {
  const path = join(folder, 'journal');
  const random = { c: 1, s0: 0.1, s1: 0.2, s2: 0.3 };
  const counts = {
    trajectories: 1,
    crossings: 0,
    rejections: { metropolis: 0, divergence: 0, nonFinite: 0, actionFell: 0 },
  };
  const chains = [-0, NaN].map((tau) => ({ position: Float64Array.of(-0, Infinity), tau, random, counts, side: -1 }));
  const result = {
    chains,
    rows: [new Float64Array(), Float64Array.of(NaN, 1 / 3)],
    configurations: [],
    flowed: [],
    traces: [],
    valid: [true, false],
    hessians: [],
  };
  const recalled = (remember: string[], recall: string[]) => {
    const journal = new JournalFile(path);
    const found = recall.map((key) => journal.recall(key));
    for (const key of remember) journal.remember(key, result);
    journal.close();
    return found;
  };
  recalled(['a', 'b', 'c'], []);
  expect(recalled([], ['a', 'b', 'c', 'd'])).toEqual([result, result, result, undefined]);
  expect(recalled(['x'], ['a', 'x', 'c'])).toEqual([result, undefined, undefined]);
  flipByte(path, readFileSync(path).length - 12);
  expect(recalled([], ['a', 'x'])).toEqual([result, undefined]);
});

describe('limits', () => {
  test('a total below what is there is refused', async () => {
    await expectRefusal(resume(half, { trajectories: 99 }), 'already has 100 trajectories');
    await expectRefusal(resume(half, { seed: 2 } as object), 'no option "seed"');
  });

  test('a time limit alone keeps a goal that is not met, and passes one that is', async () => {
    const dir = copyOfHalf();
    const cut = await resume(dir, { ...TO_200, maxTime: 1e-6 });
    expect(cut).toMatchObject({ stoppedBy: 'max-time', trajectories: 100 });
    expect(await resume(dir, { maxTime: 1000, threads: 1 })).toEqual(expected);
    expect((await resume(dir, { maxTime: 1e-6, threads: 1 })).stoppedBy).toBe('max-time');
  });
});

describe('the model', () => {
  const runOf = async (name: string, source = SOURCE): Promise<[dir: string, file: string]> => {
    const [out, file] = [fresh(), write(name, source)];
    await sample(await loadModel(file), { ...QUICK, trajectories: 100, out });
    return [out, file];
  };

  test('an edit is refused if it changes the action or an observable, and not otherwise', async () => {
    const [dir, file] = await runOf('edited.ts');
    const before = contentsOf(dir);
    writeFileSync(file, SOURCE.replace('div(20)', 'div(20.000000001)'));
    await expectRefusal(resume(dir, TO_200), /the action of .*edited\.ts is not the one/);
    writeFileSync(file, SOURCE.replace('z.mean()', 'z.sum()'));
    await expectRefusal(resume(dir, TO_200), /observables .* have changed .*thimble measure/);
    expect(contentsOf(dir)).toEqual(before);
    writeFileSync(file, `// A comment.\n${SOURCE.replace('{ a: 1 }', '{ a: 2 }')}`);
    await expectWhole(dir);
  });

  test('the stored source stands in for a file that is gone', async () => {
    const [dir, file] = await runOf('gone.ts');
    rmSync(file);
    await expectWhole(dir);
  });

  test('an import that was edited or is gone is noticed, and the model can be given anew', async () => {
    write('coupling.ts', 'export const divisor = 20;');
    const [dir, file] = await runOf(
      'parts.ts',
      `import { divisor } from './coupling';\n${SOURCE.replace('div(20)', 'div(divisor)')}`,
    );
    write('coupling.ts', 'export const divisor = 21;');
    await expectRefusal(resume(dir), 'is not the one');
    rmSync(file);
    await expectRefusal(resume(dir), /parts\.ts is gone.*coupling.*--model/);
    await expectWhole(dir, { model: modelFile });
  });

  test('one that came from no file must be given', async () => {
    const [out, inNotebook] = [fresh(), { ...model, action: model.action.bind(model) }];
    await sample(inNotebook, { ...QUICK, trajectories: 100, out });
    await expectRefusal(resume(out), 'came from no file');
    await expectWhole(out, { model: inNotebook });
  });

  test('an unchanged source is accepted when another version of the tracer hashed it', async () => {
    const dir = copyOfHalf();
    const manifest = readManifest(dir);
    const evidence = { ...manifest.evidence, integral: 'older', observables: 'older' };
    writeManifest(dir, {
      ...manifest,
      evidence,
      model: { ...manifest.model, actionHash: 'older', observablesHash: 'older' },
    });
    await expectWhole(dir);
  });
});

describe('the folder', () => {
  test('one that holds a run is refused, and nothing in it changes', async () => {
    const before = contentsOf(half);
    await expectRefusal(sample(model, { ...QUICK, out: half }), 'already holds a run');
    await expectRefusal(sample(model, { ...QUICK, out: modelFile }), 'cannot make the folder');
    expect(contentsOf(half)).toEqual(before);
  });

  test("a stranger's files are left alone, and none is overwritten", async () => {
    const out = fresh();
    mkdirSync(out);
    writeFileSync(join(out, 'samples.bin'), 'mine');
    await expectRefusal(sample(model, { ...QUICK, out }), 'already holds samples.bin');
    await expectRefusal(resume(out), 'holds no run');
    renameSync(join(out, 'samples.bin'), join(out, 'notes'));
    await sample(model, { ...QUICK, trajectories: 1, out });
    expect(readFileSync(join(out, 'notes'), 'utf8')).toBe('mine');
  });

  test('bad options leave none behind', async () => {
    const out = fresh();
    await expectRefusal(sample(model, { ...QUICK, settings: { ...SETTINGS, stepSize: -1 }, out }), 'stepSize');
    expect(existsSync(out)).toBe(false);
    await expectRefusal(resume(out), 'there is no folder');
  });

  test.for(['manifest.json', 'checkpoint.json'])('a newer format of %s is refused', async (name) => {
    const dir = copyOfHalf();
    writeFileSync(join(dir, name), JSON.stringify({ format: 3 }));
    await expectRefusal(resume(dir), `${name} is in format 3`);
    await expectRefusal(analyze(dir), `${name} is in format 3`);
  });

  test('an edited manifest is refused until its checksum is deleted', async () => {
    const path = join(copyOfHalf(), 'manifest.json');
    const edited = { ...JSON.parse(readFileSync(path, 'utf8')), limits: { trajectories: 200 } };
    writeFileSync(path, JSON.stringify(edited));
    await expectRefusal(resume(join(path, '..')), 'damaged or edited');
    writeFileSync(path, JSON.stringify({ ...edited, checksum: undefined }));
    await expectWhole(join(path, '..'), { trajectories: undefined });
  });

  test.for([
    [{ chains: '4' }, 'chains must be a whole number from 1 up, not the text "4"'],
    [{ model: { name: 'tilted', params: {} } }, 'model.size is missing: it must be a whole number'],
    [{ settings: { ...SETTINGS, tau: [1, 0] } }, 'settings.tau runs backwards'],
    [{ evidence: { integral: 1 } }, 'evidence.integral must be a text, not 1'],
  ] as const)('a manifest that was mended wrongly is refused with the field: %j', async ([changes, cause]) => {
    const dir = copyOfHalf();
    writeManifest(dir, { ...readManifest(dir), checksum: undefined, ...changes });
    await expectRefusal(analyze(dir), `manifest.json is damaged: ${cause}`);
  });

  test('older damage is reported, and the run goes on without those samples', async () => {
    const dir = copyOfHalf();
    flipByte(join(dir, 'samples.bin'), 10 * RECORD_BYTES);
    const result = await resume(dir, TO_200);
    expect(result.samples).toBe(4 * 199);
    expect(messageOf(result, 'damaged-file')).toContain(`bytes ${10 * RECORD_BYTES} to`);
  });

  test('with no checkpoint left, the samples are not overwritten and can still be analysed', async () => {
    const dir = copyOfHalf();
    rmSync(join(dir, 'checkpoint.previous.json'));
    writeFileSync(join(dir, 'checkpoint.json'), '');
    await expectRefusal(resume(dir), 'no sound checkpoint');
    const result = await analyze(dir);
    expect(result.observables).toEqual((await analyze(half)).observables);
    expect(messageOf(result, 'damaged-file')).toContain('checkpoint.json');
  });
});
