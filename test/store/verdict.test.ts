import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { analyze, exportRun, loadModel, type Model, resume, sample, type SampleOptions } from '../../src/index';
import { readManifest } from '../../src/store/manifest';
import { codesOf, vouchedFor, RUGGED_SOURCE } from '../run/support';
import { messageOf, QUICK, SETTINGS, workspace } from './support';

const { modelFile, fresh, write } = workspace();
let model: Model;
/** A good run at fixed τ, and one over a range that τ is too heavy to cross often. */
let fixed: string, sluggish: string;

async function stored(changes: object, options: SampleOptions): Promise<string> {
  const [settings, out] = [{ ...SETTINGS, ...changes }, fresh()];
  await sample(model, {
    ...QUICK,
    settings,
    evidence: vouchedFor(model, settings),
    trajectories: 2000,
    ...options,
    out,
  });
  return out;
}

beforeAll(async () => {
  model = await loadModel(modelFile);
  fixed = await stored({ tau: [0.25, 0.25] }, { seed: 1 });
  sluggish = await stored({ tauMass: 1e4 }, { seed: 2 });
});

test('a run with too few round trips spoils a merge in either order, however good the other run', async () => {
  expect((await analyze(fixed)).reliable).toBe(true);
  expect(codesOf(await analyze(sluggish))).toContain('few-round-trips');
  for (const good of [fixed, await stored({}, { seed: 3, trajectories: 10_000 })]) {
    const merged = await analyze([good, sluggish]);
    expect(await analyze([sluggish, good])).toEqual(merged);
    expect(merged.reliable).toBe(false);
    expect(messageOf(merged, 'few-round-trips')).toContain(`${sluggish}: `);
  }
});

test('without its checkpoints, a run names the checks that cannot be made, and is not trusted', async () => {
  const [bad, good] = [await stored({ tauMass: 1e4 }, { seed: 2 }), await stored({}, { seed: 4 })];
  const before = await analyze(good);
  expect(before.reliable).toBe(true);
  for (const dir of [bad, good]) {
    for (const name of ['checkpoint.json', 'checkpoint.previous.json']) rmSync(join(dir, name));
    for (const result of [await analyze(dir), await analyze([fixed, dir]), await exportRun(dir, { format: 'csv' })]) {
      expect(result.reliable).toBe(false);
      expect(messageOf(result, 'checks-not-run')).toContain(`round-trips, rejections, since the checkpoints of ${dir}`);
    }
  }
  expect(await analyze(good)).toMatchObject({ observables: before.observables, chains: 4, acceptance: NaN });
});

test('a test of mixing that time cut short is stored as not run, and a resume finishes it', async () => {
  const out = fresh();
  const hurried = await sample(await loadModel(write('rugged.ts', RUGGED_SOURCE)), {
    tau: 0,
    seed: 1,
    maxTime: 1e-3,
    out,
  });
  const { evidence, settings } = readManifest(out);
  expect(evidence.checks['basins-mix'].outcome).toBe('not-run');
  expect(settings.basinsMix).toBe(false);
  expect(messageOf(hurried, 'checks-not-run')).toMatch(/basins-mix, basin-passages, .*since time ran out/);
  expect(codesOf(await resume(out, { trajectories: 1000 }))).toContain('basins-do-not-mix');
  expect(codesOf(await analyze(out))).toContain('basins-do-not-mix');
});
