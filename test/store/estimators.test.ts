// Control variates, log Z and derived quantities in stored runs.
import { cpSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { analyze, exportRun, loadModel, measure, report, resume, sample, submit } from '../../src/index';
import { codesOf, expectEstimate, expectLogZ } from '../run/support';
import { exactMoment, expectRefusal, expectSame, QUICK, scalar, SOURCE, workspace } from './support';

const { fresh, write } = workspace();
const withDerived = (formula) =>
  SOURCE.replace('  observables:', `  derived: { variance: ({ position, squares }) => ${formula} },\n  observables:`);
const OPTIONS = { ...QUICK, controlVariates: true, logZ: true, trajectories: 3000 };
const WASM = { threads: 1, engine: 'wasm' };
const VARIANCE = [exactMoment(2)[0] + exactMoment(1)[1] ** 2, 0];
const LOG_Z = (() => {
  let sum = 0;
  for (let x = -8; x <= 8; x += 1 / 16) sum += Math.exp(-(x ** 2) / 2 - x ** 4 / 20) * Math.cos(x);
  return [2 * Math.log(sum / 16), 0];
})();

const estimatesOf = ({ observables, derived, logZ }) => ({ observables, derived, logZ });
let [model, dir, whole] = [];

beforeAll(async () => {
  model = await loadModel(write('derived.ts', withDerived('squares.mean().sub(position.square())')));
  whole = await sample(model, { ...OPTIONS, out: (dir = fresh()) });
});

test('all three are right, and analyze gives them again with no model', async () => {
  expect(whole.warnings).toEqual([]);
  expectEstimate(scalar(whole), exactMoment(1), 0.002);
  expectEstimate(whole.derived.variance, VARIANCE, 0.005);
  expectLogZ(whole, LOG_Z, 0.02);
  expect(JSON.parse(readFileSync(join(dir, 'manifest.json'), 'utf8')).format).toBe(2);
  expect(estimatesOf(await analyze(dir))).toEqual(estimatesOf(whole));
  expect(scalar(await analyze(dir, { controlVariates: false }))).toMatchObject(scalar(whole).raw);
});

test('a run in pieces, on more threads, has the same bits', async () => {
  const pieces = fresh();
  await sample(model, { ...OPTIONS, trajectories: 101, out: pieces });
  expect(estimatesOf(await resume(pieces, { trajectories: 3000, threads: 2 }))).toEqual(estimatesOf(whole));
  expect(readFileSync(join(pieces, 'samples.bin')).equals(readFileSync(join(dir, 'samples.bin')))).toBe(true);
});

test('thinning keeps log Z, and a window of τ says why it has none', async () => {
  expectLogZ(await analyze(dir, { every: 3, drop: 7 }), LOG_Z, 0.03);
  const window = await analyze(dir, { tau: [0.2, 0.4] });
  expect([window.logZ, codesOf(window)]).toEqual([undefined, ['log-z-left-out']]);
  expectEstimate(scalar(window), exactMoment(1), 0.003);
});

test('measure fits control variates to new observables, and takes the present derived quantities', async () => {
  const result = await measure(dir, { ...WASM, observables: { fourth: (z) => z.pow(4).mean() } });
  const { error, raw } = scalar(result, 'fourth');
  expectEstimate(scalar(result, 'fourth'), exactMoment(4), 0.02);
  expect(error[0]).toBeLessThan(raw.error[0] / 2);
  expect(result.derived).toBeUndefined();
  expectSame(result.logZ, whole.logZ);
  const edited = await measure(dir, { ...WASM, model: write('edited.ts', withDerived('position.mul(2)')) });
  expect(edited.derived.variance.value).toEqual(scalar(whole).value.map((part) => 2 * part));
});

test('runs merge, whether or not they share their control variates and bridges', async () => {
  const [own, plain, other] = [fresh(), fresh(), fresh()];
  await sample(model, { ...OPTIONS, seed: 2, out: own });
  await sample(model, { ...OPTIONS, seed: 3, controlVariates: false, settings: whole.settings, out: plain });
  const merged = await analyze([dir, own]);
  expectLogZ(merged, LOG_Z, 0.85 * Math.max(...whole.logZ.error));
  expectEstimate(merged.derived.variance, VARIANCE, 0.85 * Math.max(...whole.derived.variance.error));
  const mixed = await analyze([dir, plain]);
  expectEstimate(scalar(mixed), exactMoment(1), Math.max(...scalar(mixed).raw.error) / 1.2);

  await sample(await loadModel(write('other.ts', withDerived('position'))), {
    ...QUICK,
    seed: 4,
    trajectories: 10,
    out: other,
  });
  await expectRefusal(analyze([dir, other]), 'have different derived quantities');
});

test('shards share one fit', async () => {
  const out = fresh();
  const { shards } = await submit(model, { ...OPTIONS, trajectories: 1500, shards: 2, writeOnly: true, out });
  for (const shard of shards)
    expect((await resume(shard, { threads: 1 })).settings.bridge).toEqual(whole.settings.bridge);
  const merged = await analyze(out);
  expectLogZ(merged, LOG_Z, 0.02);
  expectEstimate(scalar(merged), exactMoment(1), 0.002);
});

test('an export has the observable, the improved one, and a column whose mean is the estimate', async () => {
  const { out } = await exportRun(dir, { format: 'csv', out: `${fresh()}.csv` });
  const [heading, ...lines] = readFileSync(out, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const column = (name) =>
    ['re', 'im'].map((part) => lines.map((line) => Number(line[heading.indexOf(`${name}_${part}`)])));
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const [weightRe, weightIm] = column('weight');
  const imaginaryOf = ([re, im]) => mean(re.map((value, k) => weightRe[k] * im[k] + weightIm[k] * value));
  const { value, raw } = scalar(whole);
  expect(imaginaryOf(column('unweighted_position'))).toBeCloseTo(raw.value[1], 10);
  expect(imaginaryOf(column('improved_position'))).toBeCloseTo(value[1], 10);
  expect(mean(column('reweighted_position')[1])).toBeCloseTo(value[1], 10);
});

test('the report shows them', async () => {
  const { out } = await report(dir, { out: `${fresh()}.html`, model: false });
  for (const cell of ['>variance<', '>log Z<', '>control variates<']) expect(readFileSync(out, 'utf8')).toContain(cell);
});

// thimble run model.ts --log-z --tau 0.3 --seed 1 --chains 4 --engine wasm --measure-every 1 --trajectories 150 --out …
test('a stored run with all three opens with its estimates, and resumes', async () => {
  const copy = fresh();
  cpSync(resolve(__dirname, '../fixtures/format-2-estimators'), copy, { recursive: true });
  const { observables, derived, logZ } = await analyze(copy);
  const found = [
    observables.position.value[1],
    observables.position.raw.value[1],
    derived.variance.value[0],
    logZ.value[0],
  ];
  [0.7578750145859559, 0.7439773958914664, 0.8386458627166478, 0.9065860720051404].forEach((value, k) =>
    expect(found[k]).toBeCloseTo(value, 12),
  );
  const longer = await resume(copy, { trajectories: 4000, threads: 1 });
  expectLogZ(longer, LOG_Z, 0.02);
  expectEstimate(longer.derived.variance, VARIANCE, 0.005);
});
