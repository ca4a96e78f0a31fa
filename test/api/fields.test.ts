// A model with fields and a complex parameter, through every function that shows or stores its variables.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { beforeAll, expect, test } from 'vitest';
import { formatSaddles } from '../../src/report/saddles-text';
import {
  analyze,
  analyzeScan,
  check,
  Complex,
  exploreRun,
  exportRun,
  type FieldModel,
  formatResult,
  formatScan,
  listModels,
  loadModel,
  measure,
  plots,
  probe,
  report,
  type Result,
  resume,
  saddles,
  sample,
  scan,
  submit,
} from '../../src/index';
import { basinShares, chartedBasins } from '../../src/run/basin-shares';
import { expectPlot } from '../report/support';
import { expectEstimate, vouchedFor } from '../run/support';
import { expectRefusal, QUICK, SETTINGS, workspace } from '../store/support';
import { expectClose } from '../tensor/calculus';

/** r has the weight (r − 1)³ exp(−sigma (r − 1)), and so the mean 1 + 4/sigma, which is the saddle in log(r − 1) too. */
const SOURCE = `import * as tf from '@tensorflow/tfjs';
import { defineModel } from 'thimble-hmc';

export default defineModel({
  name: 'named',
  params: { sigma: [2, 0.5], k: 1 },
  fields: { theta: { shape: [1, 2], domain: 'angle' }, r: { domain: [1, Infinity] } },
  action: ({ theta, r }, { sigma, k }) => r.sub(1).mul(sigma).sub(r.sub(1).log().mul(3)).sub(theta.cos().sum().mul(k)),
  observables: { r: ({ r }) => r },
});
`;
const FIELDS = [
  { name: 'theta', shape: [1, 2], domain: 'angle' },
  { name: 'r', shape: [], domain: [1, null] },
];
const MEAN = new Complex(4).div(new Complex(2, 0.5)).add(1);

const settings = {
  ...SETTINGS,
  flowSteps: 0,
  tau: [0, 0] as [number, number],
  stepSize: 0.4,
  starts: [{ position: [0, 0, 1], tau: 0 }],
  mass: { matrix: { order: [0, 1, 2], diagonal: [1, 1, 4], rows: [[], [], []] }, centre: [0, 0, 0] },
};

const { write, fresh } = workspace();
const dir = fresh();
let model: FieldModel;
let result: Result;

const optionsAt = (params = {}) => ({ ...QUICK, settings, evidence: vouchedFor(model, settings, params), params });
const manifestOf = (folder: string) => JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8'));

beforeAll(async () => {
  model = await loadModel<FieldModel>(write('named.ts', SOURCE));
  result = await sample(model, { ...optionsAt(), trajectories: 1000, out: dir });
});

test('a result and its manifest hold the fields and the complex parameter', async () => {
  expectEstimate(result.observables.r, MEAN.toJSON(), 0.05);
  const described = { params: { sigma: [2, 0.5], k: 1 }, fields: FIELDS };
  expect(result).toMatchObject(described);
  expect(manifestOf(dir)).toMatchObject({ format: 2, model: described });
  expect(await analyze(dir)).toMatchObject(described);
  expect(formatResult(JSON.parse(JSON.stringify(result)))).toMatch(/^named +sigma=2\+0.5i k=1\n/);
});

test('a run resumes to the same result, and merges only with the same complex value', async () => {
  const [out, params] = [fresh(), { sigma: [2, -0.5] }];
  await sample(model, { ...optionsAt(params), trajectories: 30, out });
  const whole = await sample(model, { ...optionsAt(params), trajectories: 60 });
  expect((await resume(out, { trajectories: 60, threads: 1 })).observables).toEqual(whole.observables);
  await expectRefusal(analyze([dir, out]), /different integrals: sigma = 2\+0.5i against 2-0.5i/);
});

test('a complex parameter alone takes the format that the first release refuses', async () => {
  const source = `export default { name: 'flat', params: { s: [1, 0] }, size: () => 3,
    action: (z, { s }) => z.square().sum().mul(s), observables: { z: (z) => z } };`;
  const flat = await loadModel(write('flat.js', source));
  const out = fresh();
  await sample(flat, { ...QUICK, settings, evidence: vouchedFor(flat, settings), trajectories: 4, out });
  expect(manifestOf(out).format).toBe(2);
});

test('a file of observables gets the fields', async () => {
  const measured = (name: string, source: string) =>
    measure(dir, {
      threads: 1,
      engine: 'wasm',
      controlVariates: false,
      observables: write(name, source),
    });
  const { observables } = await measured(
    'more.js',
    'export default { scaled: ({ r }, { sigma }) => r.sub(1).mul(sigma) };',
  );
  expectEstimate(observables.scaled, [4, 0], 0.1);
  await expectRefusal(measured('vector.js', 'export default { z: (z) => z.sum() };'), /write \(\{ theta, r \}\) =>/);
});

test('an export has each field by name, in its own values', async () => {
  const [table, arrays] = [fresh(), fresh()];
  await exportRun(dir, { format: 'csv', configurations: true, out: table });
  const [heading, ...rows] = readFileSync(table, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const column = (name: string): number[] => rows.map((row) => Number(row[heading.indexOf(name)]));
  expect(heading.slice(-3)).toEqual(['x_theta[0][0]', 'x_theta[0][1]', 'x_r']);
  // With no flow the observable is the field itself.
  expectClose(column('x_r').map(Complex.from), column('unweighted_r_re'), 1e-14);
  expect(Math.max(...column('x_theta[0][1]').map(Math.abs))).toBeCloseTo(Math.PI, 1);

  await exportRun(dir, { format: 'npz', configurations: true, out: arrays });
  const members = unzipSync(readFileSync(arrays));
  const numbers = (name: string): number[] => [...new Float64Array(members[`${name}.npy`].slice(128).buffer)];
  expect(Buffer.from(members['x_theta.npy']).toString('latin1')).toContain("'shape': (4000, 1, 2)");
  expect(numbers('x_r')).toEqual(column('x_r'));
  expect(numbers('x_theta').filter((_, at) => at % 2)).toEqual(column('x_theta[0][1]'));
});

test('saddles, plots and the report show own values by name', async () => {
  const found = await saddles(model, { ...optionsAt(), trajectories: 20, samples: 4 });
  expect(found.variables).toEqual(['theta[0][0]', 'theta[0][1]', 'r']);
  expectClose(found.saddles[0].z.map(Complex.from), [0, 0, MEAN], 1e-9);
  expect(formatSaddles(found)).toMatch(
    /mean of theta +r +S[^]*r is\ssampled in coordinates[^]*\n +r +2.882353 − 0.470588i/,
  );

  const run = await exploreRun(dir, { saddles: false });
  expect(run.samples.every(({ x, z }) => x[2] > 1 && Math.abs(z![2][0] - x[2]) < 1e-12)).toBe(true);
  expectPlot(plots.contour(run, { variable: 'theta[0][1]' }), 'Re theta[0][1]');
  expect(() => plots.contour(run, { variable: 'thta' })).toThrow(/no variable thta; did you mean theta\?/);
  expect(() => plots.contour(run, { variable: 'theta[1]' })).toThrow(/the last of that field is theta\[0\]\[1\]/);
  const page = readFileSync((await report(dir, { saddles: false })).out, 'utf8');
  for (const words of ['theta[1×2] (angle), r in [1, Infinity]', '>Re theta[0][0]<', '>Re r<'])
    expect(page).toContain(words);
});

test('basins are in own values', () => {
  const components = [0, 1].map((basin) => ({ basin, centre: [7, 0, basin], weight: 0.5, influence: 1, share: 0.5 }));
  const jumping = { ...settings, mixture: { components } } as never;
  expect(chartedBasins(jumping, result.fields)[1].place).toBe('theta = (0.717, 0), r = 3.72');
  const basins = basinShares(jumping, undefined, [], false, result.fields);
  expect(basins[0].centre).toEqual([7 - 2 * Math.PI, 0, 2]);
  expect(formatResult({ ...result, basins })).toMatch(/theta = \(0.717, 0\), r = 2 +50%/);
});

test('a point is given in own values, and must lie inside the domains', async () => {
  const probed = await probe(model, { x: [0, 4, 3], tau: 0, via: 'tape' });
  const written = new Complex(4 - 3 * Math.LN2 - 1 - Math.cos(4), 1);
  expect(probed).toMatchObject({ x: [0, 4, 3], mapped: { x: [0, 4, Math.LN2] } });
  expectClose(
    [probed.z[2], probed.mapped!.writtenAction, probed.action].map(Complex.from),
    [3, written, written.sub(Math.LN2)],
    1e-14,
  );
  await expectRefusal(
    probe(model, { x: [0, 0, 1], tau: 0 }),
    'x has r = 1, but r must lie strictly inside [1, Infinity]',
  );
  await expectRefusal(sample(model, { startingPoints: [[0, 0, -2]] }), /a starting point has r = -2/);
});

test('a check names the variable whose hand derivative is wrong', async () => {
  const slipped = await loadModel(
    write(
      'slipped.js',
      `export default { name: 'slipped', params: {}, fields: { a: {}, p: { shape: [2], domain: [-1, 0] } },
        action: ({ a, p }) => a.square().add(p.square().sum()).div(2), observables: { a: ({ a }) => a },
        derivatives: { gradient: ({ a, p }) => ({ a, p: [p[0], p[1].neg()] }), hessianTimes: (_, vector) => vector } };`,
    ),
  );
  const { comparisons, fields } = await check(slipped);
  expect(fields?.map(({ name }) => name)).toEqual(['a', 'p']);
  expect(comparisons.find(({ name }) => name === 'dS/dz: hand against traced')).toMatchObject({ variable: 'p[1]' });
  expect(comparisons.filter(({ name, passed }) => !passed && !name.includes('hand'))).toEqual([]);
});

test('a complex parameter is scanned over real values, or held while another is', async () => {
  const brief = { ...QUICK, settings, evidence: undefined, trajectories: 10 };
  const out = fresh();
  await scan(model, { ...brief, over: { name: 'sigma', values: [2, 3] }, out });
  const results = await analyzeScan(out);
  expect(results.map(({ params }) => params.sigma)).toEqual([
    [2, 0],
    [3, 0],
  ]);
  expect(formatScan(results, 'sigma')).toMatch(/sigma +r\n +2 .*\n +3 /);
  expectPlot(plots.scan(results), 'r against sigma');
  const at = (...values: number[][]): Result[] =>
    values.map((sigma) => ({ ...result, params: { k: 1, sigma } as never }));
  expectPlot(plots.scan(at([1, 0], [1, 2])), 'Im sigma');
  expect(() => plots.scan(at([1, 0], [2, 2]))).toThrow(/both parts of sigma vary/);

  const job = { ...brief, params: { sigma: new Complex(1, -2) }, over: { name: 'k', values: [3] } };
  const { shards } = await submit(model, { ...job, out: fresh(), writeOnly: true });
  expect(manifestOf(shards[0]).model.params).toEqual({ sigma: [1, -2], k: 3 });
});

test('the list of models has the fields of those that have any', async () => {
  const listed = (await listModels()).filter(({ fields }) => fields);
  expect(listed).toContainEqual(
    expect.objectContaining({ size: 32, fields: [{ name: 'A', shape: [2, 4, 4], domain: 'angle' }] }),
  );
  expect(listed.map(({ name }) => name)).not.toContain('quartic');
});
