// Settings save tuning on any integral, and bring no trust with them.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { analyze, analyzeScan, loadModel, resume, scan, submit } from 'thimble-hmc';
import { beforeAll, describe, expect, it } from 'vitest';
import { ensembleName } from '../../src/sampler/settings';
import { scratchFolder, thimble } from '../cli/process';
import { expectRight, meanInWells, vouchedFor, WELLS_SOURCE, sample } from '../run/support';

const { folder, write } = scratchFolder();
const wellsFile = write('wells.ts', WELLS_SOURCE);
const BRIEF = { seed: 1, trajectories: 1000, threads: 1 };
let wells, tuned;

beforeAll(async () => {
  wells = await loadModel(wellsFile);
  tuned = await sample(wells, { ...BRIEF, params: { b: 20 } });
});

/** At b = −1 both wells count, and need jumps. At b = −20 the one well that counts is not the one tuned on. */
function expectVerdict(result) {
  const { b } = result.params;
  expectRight(result, { x: meanInWells(b) }, b === -1 ? 0.01 : 0.001);
  expect(result.settings.mixture?.components.length).toBe(b === -1 ? 2 : undefined);
  expect(ensembleName({ ...result.settings, mixture: undefined })).toBe(ensembleName(tuned.settings));
}

describe('with the settings and the evidence of two wells at b = 20', () => {
  const reused = () => ({ ...BRIEF, settings: tuned.settings, evidence: tuned.evidence });

  it('the command finds the other well at b = −1', async () => {
    expect(meanInWells(-1)[0]).toBeCloseTo(0.759114, 6);
    const words = [
      '--settings',
      write('tuned.json', JSON.stringify(tuned)),
      '--max-time',
      '20',
      '--trajectories',
      '1000',
    ];
    expectVerdict(JSON.parse((await thimble(['run', wellsFile, ...words, '--seed', '1', '--json'])).stdout));
  });

  it('the same integral needs no warm-up, until the settings are edited', async () => {
    const warmsUp = async (options) => {
      const stages = new Set();
      const result = await sample(wells, {
        ...options,
        params: { b: 20 },
        onProgress: ({ stage }) => stages.add(stage),
      });
      expectVerdict(result);
      return stages.has('tuning');
    };
    const starts = tuned.settings.starts.map(({ tau }) => ({ position: [40], tau }));
    expect(await warmsUp(reused())).toBe(false);
    expect(await warmsUp({ ...reused(), settings: { ...tuned.settings, starts } })).toBe(true);
  });

  it('a scan tests each value', async () => {
    const results = await scan(wells, { ...reused(), over: { name: 'b', values: [-1, -20] } });
    expect(results).toHaveLength(2);
    results.forEach(expectVerdict);
  });

  it('a job tests once for its shards, and a submitted scan on each node', async () => {
    const options = { ...reused(), writeOnly: true };
    const job = await submit(wells, { ...options, params: { b: -20 }, shards: 2, out: join(folder, 'job') });
    const stages = new Set();
    for (const dir of job.shards) await resume(dir, { threads: 1, onProgress: ({ stage }) => stages.add(stage) });
    expect(stages).not.toContain('tuning');
    expectVerdict(await analyze(job.out));

    const swept = await submit(wells, {
      ...options,
      over: { name: 'b', values: [20, -1] },
      out: join(folder, 'swept'),
    });
    for (const dir of swept.shards) await resume(dir, { threads: 1 });
    const results = await analyzeScan(swept.out);
    expect(results).toHaveLength(2);
    results.forEach(expectVerdict);
  });

  it('a failure on the same integral stands, and a flag in the settings counts for nothing', async () => {
    const failed = {
      ...tuned.evidence,
      checks: { 'basins-mix': { outcome: 'failed', warnings: [{ code: 'basins-do-not-mix', message: 'Once.' }] } },
    };
    const options = { ...reused(), params: { b: 20 } };
    expect(await sample(wells, { ...options, evidence: failed })).toMatchObject({
      reliable: false,
      settings: { basinsMix: false },
    });
    const flagged = { ...tuned.settings, basinsMix: false };
    expect(await sample(wells, { ...options, settings: flagged })).toMatchObject({
      reliable: true,
      settings: { basinsMix: true },
    });
  });
});

describe('the files that the first release printed', () => {
  const fileOf = (name) => resolve(__dirname, `../fixtures/released-settings/${name}.json`);

  it.each(['quartic', 'thirring'])('load, and hold the sampler that gave its numbers for %s', async (name) => {
    const { params, observables, settings } = JSON.parse(readFileSync(fileOf(name), 'utf8'));
    const words = `run ${name} --set n=${params.n} --trajectories 100 --seed 1 --json`.split(' ');
    const retested = JSON.parse((await thimble([...words, '--settings', fileOf(name)])).stdout);
    expect(ensembleName({ ...retested.settings, mixture: undefined })).toBe(ensembleName(settings));
    expect(retested.evidence.checks['basins-mix']).toEqual({ outcome: 'passed' });

    const model = await loadModel(name);
    const options = { params, settings, evidence: vouchedFor(model, settings, params), trajectories: 100 };
    const repeated = await sample(model, { ...options, seed: 1, chains: 4, engine: 'wasm' });
    for (const [key, { value }] of Object.entries(observables)) {
      value.forEach((part, k) => expect(repeated.observables[key].value[k]).toBeCloseTo(part, 9));
    }
  });

  it('bring no trust to other wells, whose basins are found afresh', async () => {
    const { settings } = JSON.parse(readFileSync(fileOf('field-in-wells'), 'utf8'));
    expect(settings.basinsMix).toBe(true);
    expectRight(await sample(wells, { ...BRIEF, settings }), { x: meanInWells(-1) }, 0.01);
  });
});
