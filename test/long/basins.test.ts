// One integral of each kind on which a sampler is easily wrong with a small error. `npm run validate -- cases` has all.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import * as tf from '@tensorflow/tfjs';
import { analyze, complex, formatResult, loadModel, measure, report, resume } from 'thimble-hmc';
import { describe, expect, it } from 'vitest';
import { scratchFolder, thimble } from '../cli/process';
import { codesOf, expectRight, fourier, modelOf, sample } from '../run/support';

const fileOf = (name) => resolve(__dirname, `../../validate/cases/${name}.ts`);
const run = async (name, options) => sample(await loadModel(fileOf(name)), { seed: 1, ...options });
const { folder, write } = scratchFolder();

it.each([
  ['lens-beside-source', 0.02],
  ['two-phases', 0.03],
  ['rotor-64', 3e-4],
  ['hierarchy-centred', 0.04],
  ['fresnel-prefactor', 0.1],
  ['mixed-scales', 0.02],
  ['mixture-at-40', 0.03],
  ['proper-time', 0.02],
])('%s is right', async (name, targetError) => {
  const result = await run(name, { targetError });
  expectRight(result, result.exact, targetError);
});

// The exact means are from Simpson's rule on the real line, with both tails turned by π/4.
it.each([
  ['the first Euler step would leap its pole', [0, 23.1, -27, 1.79], [-0.352375, 0.353032], 0.04],
  ['the first flow time would cut its image off', [0, -8.22, 3.41, 1.46], [0.008237, -0.009557], 0.001],
  ['its images flow far faster than the source', [-56.2, 0, -47.3, 0.258], [-55.721494, -0.094711], 0.04],
])(
  'a lens far from the source is right, though %s',
  async (_, [source, place, strength, frequency], x, targetError) => {
    const action = (z) =>
      z
        .sub(source)
        .square()
        .div(2)
        .add(tf.div(strength, z.sub(place).square().add(1)))
        .sum()
        .mul(complex(0, -frequency));
    const result = await sample(modelOf(1, action, { x: (z) => z.sum() }), { seed: 1, targetError });
    expectRight(result, { x }, targetError);
  },
);

// The thimbles beside these lenses hold 3e-5 to 2e-3 of the weight. Each bound on the error is a quarter of their effect.
const lorentzian = (z) => z.square().add(1).reciprocal();
const gaussian = (z) => z.square().div(-2).exp();
it.each([
  [
    'an Euler step fails beside its pole',
    lorentzian,
    [-3.926, -0.6416, 4.051],
    [-3.907299026, 0.001548772],
    206261,
    2.5e-5,
  ],
  [
    'the cut takes its thimble before that is a basin',
    gaussian,
    [6.28824, -0.62607, 0.65395],
    [6.287556887, -0.011274515],
    191,
    3e-3,
  ],
])('a weak lens is right, though %s', async (_, profile, [source, strength, frequency], x, seed, largestError) => {
  const action = (z) => z.sub(source).square().div(2).add(profile(z).mul(strength)).sum().mul(complex(0, -frequency));
  const result = await sample(modelOf(1, action, { x: (z) => z.sum() }), {
    seed,
    trajectories: 10_000,
    engine: 'wasm',
  });
  expectRight(result, { x }, largestError);
});

it('names the pole that kept the flow short, and one that a given flow has passed', async () => {
  const where = /pole of the observable p \(reciprocal, at .*shifted-gauss-pole.ts:\d+\)/;
  const tuned = await run('shifted-gauss-pole', { trajectories: 300 });
  expect(tuned.warnings).toContainEqual({ code: 'phase-unresolved', message: expect.stringMatching(where) });
  const given = await run('shifted-gauss-pole', { tau: 3, trajectories: 300 });
  expect(given.warnings).toEqual([{ code: 'pole-crossed', message: expect.stringMatching(where) }]);
});

it('names a branch point that no flow keeps clear of', async () => {
  const { warnings } = await run('sis-lens-5', { tau: 0.02, flow: 'plain', trajectories: 100 });
  expect(warnings).toContainEqual({ code: 'branch-crossed', message: expect.stringContaining('the action (sqrt') });
});

it('flags a heavy tail that it may not sample otherwise', async () => {
  const tame = await sample(
    modelOf(1, (await loadModel(fileOf('heavy-tail'))).action, { x: (z) => z.square().neg().exp().sum() }),
    { seed: 1, trajectories: 1 },
  );
  expect(codesOf(await run('heavy-tail', { settings: tame.settings, trajectories: 30_000 }))).toContain(
    'heavy-tailed-observable',
  );
});

describe('two wells', () => {
  const out = join(folder, 'wells');
  const options = { engine: 'wasm', chains: 16 };

  it('are right, and the result, its text and its page show both', async () => {
    const result = await run('wells-at-0-and-2', { ...options, trajectories: 1500, out });
    expectRight(result, result.exact, 0.012);
    const basins = result.basins.toSorted((a, b) => a.centre[0] - b.centre[0]);
    expect(basins.map(({ centre }) => Math.round(centre[0]) + 0)).toEqual([0, 2]);
    // The wells are mirror images, with phases 1 apart. Four errors of a share are 0.02.
    basins.forEach(({ share, contribution, entries }, k) => {
      expect([share - 0.5, contribution[0] - 0.5, contribution[1] - (k - 0.5) * Math.tan(0.5)].map(Math.abs)).toSatisfy(
        (gaps) => Math.max(...gaps) < 0.03,
      );
      expect(entries).toBeGreaterThan(1000);
    });
    const summary = /2 found by [\d\s]+ scouts from as far out as/;
    expect(formatResult(result)).toMatch(summary);
    expect(formatResult(result)).toMatch(/basin at x +share of \|w\| +share of Z +entries/);
    await report(out, { out: join(folder, 'wells.html') });
    expect(readFileSync(join(folder, 'wells.html'), 'utf8')).toMatch(summary);
  });

  it('resume bit for bit, and keep their weights when they are measured again', async () => {
    const whole = await run('wells-at-0-and-2', { ...options, trajectories: 2000 });
    const { observables, basins } = await resume(out, { trajectories: 2000, threads: 2 });
    expect({ observables, basins }).toEqual({ observables: whole.observables, basins: whole.basins });
    expect((await analyze(out)).basins).toEqual(basins);
    const again = await measure(out, { observables: { twice: (z) => z.sum().mul(2) }, threads: 1, engine: 'wasm' });
    expect(again.observables.twice.value[0]).toBeCloseTo(2 * observables.x.value[0], 9);
  });
});

it('a new observable on a stored run is searched for poles, and the stored verdict stays', async () => {
  const [model, out] = [modelOf(1, fourier(2)), join(folder, 'lifted')];
  await sample(model, { tau: 2, seed: 1, trajectories: 300, out });
  const withPoleAt = (height) =>
    measure(out, { model, observables: { p: (z) => tf.reciprocal(z.sub(complex(0, height))).sum() }, threads: 1 });
  expect(codesOf(await withPoleAt(0.5))).toEqual(['pole-crossed']);
  expect([(await withPoleAt(-0.5)).reliable, (await analyze(out)).reliable]).toEqual([true, true]);
});

it('a starting point shows a needle that no scout would hit', async () => {
  const file = write(
    'needle.ts',
    `import * as tf from '@tensorflow/tfjs';
import { defineModel } from 'thimble-hmc';

const peak = (z: tf.Tensor, centre: number[], width: number) => z.sub(centre).div(width).square().sum().div(-2).sub(3 * Math.log(width));

export default defineModel({
  name: 'needle',
  params: {},
  size: () => 3,
  action: (z) => tf.logSumExp(tf.stack([peak(z, [0, 0, 0], 1), peak(z, [6, -2, 5], 1e-4)])).neg(),
  observables: { x: (z) => z.gather(0) },
});`,
  );
  const words = [
    'run',
    file,
    '--tau',
    '0',
    '--seed',
    '1',
    '--trajectories',
    '500',
    '--json',
    '--starting-points',
    '1,1,1',
    '--starting-points',
  ];
  expectRight(JSON.parse((await thimble([...words, '6,-2,5'])).stdout), { x: [3, 0] }, 0.06);
  await expect(sample(await loadModel(file), { startingPoints: [[6, -2]] })).rejects.toThrow(
    'the starting point 6,-2 has 2 coordinates, but the model has 3',
  );
});
