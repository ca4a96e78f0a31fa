import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { loadModel, probe } from 'thimble-hmc';
import { complex, sum } from '../../validate/random/complex.mjs';
import { contourMeans, realTails } from '../../validate/random/contour-quadrature.mjs';
import { drawsFrom, listOf } from '../../validate/random/draws.mjs';
import { chooseFamilies, DEVELOPMENT, FAMILIES } from '../../validate/random/families.mjs';
import { exactValues, randomIntegral } from '../../validate/random/generate.mjs';
import { appendToLog, readLog } from '../../validate/random/log.mjs';
import { modelFile } from '../../validate/random/model-file.mjs';
import { meanOfPropagator } from '../../validate/random/observables.mjs';
import { deviations, summarize } from '../../validate/random/score.mjs';
import { settingsFrom } from '../../validate/random/settings.mjs';

type Complex = ReturnType<typeof complex>;

const folder = mkdtempSync(join(tmpdir(), 'thimble-random-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

function expectClose(found: Complex, wanted: Complex, tolerance = 1e-9) {
  expect(found.sub(wanted).abs() / wanted.abs()).toBeLessThan(tolerance);
}

const wave = (frequency: number) => ({
  action: (y: Complex) => y.mul(0.5).sub(complex(0, frequency)).mul(y),
  tails: realTails(-1, 1),
  height: frequency + 1,
});

const airy = (argument: number) => ({
  action: (y: Complex) => y.pow(3).div(3).add(y.mul(argument)).mul(complex(0, -1)),
  tails: [
    { from: -3, angle: (5 * Math.PI) / 6 },
    { from: 3, angle: Math.PI / 6 },
  ],
  height: 2,
});

describe('quadrature', () => {
  it('keeps its digits where the real axis would lose them all', () => {
    const { logIntegral, means, coherence } = contourMeans(wave(12), [(y: Complex) => y.square()], 1);
    expectClose(logIntegral.exp(), complex(Math.sqrt(2 * Math.PI) * Math.exp(-72)));
    expectClose(means[0], complex(1 - 144));
    expect(coherence).toBeGreaterThan(0.8);
  });

  it('gives the Airy function, and no coherence at its zero', () => {
    expectClose(contourMeans(airy(0), [], 1).logIntegral.exp(), complex(2 * Math.PI * 0.355028053887817));
    expect(contourMeans(airy(-2.338107410459767), [], 1).coherence).toBeLessThan(1e-9);
  });

  it('stays under a pole that lies between the axis and the saddle', () => {
    const { logIntegral } = contourMeans(wave(10), [], 1);
    // The residue at y = i, beside which the saddle's share is 10⁻²⁰.
    const wanted = Math.sqrt(Math.PI / 2) * Math.exp(9 ** 2 / 2);
    expectClose(meanOfPropagator(wave(10), 1, logIntegral, 1), complex(wanted));
  });

  it.each(['rotor', 'determinant'])('agrees with a plain sum over two angles of a %s', (name) => {
    const [family] = chooseFamilies(name);
    const draw = drawsFrom('two angles');
    let integral = family.draw(draw);
    while (!integral.period || integral.size !== 2) integral = family.draw(draw);
    const angles = listOf(64, (index: number) => (2 * Math.PI * index) / 64);
    const points = angles.flatMap((first) => angles.map((second) => [first, second]));
    const weights = points.map((point) => integral.action.at(point).neg().exp());
    const { values } = integral.solve(1.4);
    for (const key of Object.keys(integral.observables)) {
      const terms = points.map((point, index) => integral.observables[key].at(point).mul(weights[index]));
      expectClose(values[key], sum(terms).div(sum(weights)), 1e-7);
    }
  });
});

describe('the generator', () => {
  it('makes an integral of the seed, the index and the families alone', () => {
    const text = (seed: number, index: number, families = DEVELOPMENT) =>
      modelFile(randomIntegral(seed, index, families));
    const first = text(1, 10);
    expect(text(2, 10).split('\n')[0]).not.toBe(first.split('\n')[0]);
    expect(text(1, 10)).toBe(first);
    expect(text(1, 1, [DEVELOPMENT[2]])).toBe(first);
  });

  it('throws on a value that does not converge, and drops an integral whose saddles cancel', () => {
    const drifting = (resolution: number) => ({ values: { x: complex(1 + 1e-5 / resolution) }, coherence: 1 });
    expect(() => exactValues({ solve: drifting, description: '' })).toThrow('does not converge');
    const cancelling = () => ({ values: { x: complex(1) }, coherence: 0.01 });
    expect(exactValues({ solve: cancelling, description: '' })).toBeUndefined();
  });

  it.each(FAMILIES)('writes the action and the observables of $name as they are in plain JS', async (family) => {
    const draw = drawsFrom(`points of ${family.name}`);
    for (let index = 0; index < 5; index++) {
      const integral = family.draw(draw);
      const file = join(folder, `${family.name}-${index}.ts`);
      writeFileSync(file, modelFile({ ...integral, name: family.name, exact: {} }));
      const model = await loadModel(file);
      const x = integral.somewhere(draw);
      const valueOf = async (action: typeof model.action) =>
        complex(...(await probe({ ...model, action }, { x, tau: 0, flowSteps: 1, via: 'hand' })).action);
      // A log may be on another branch, which the weight does not see.
      expectClose((await valueOf(model.action)).sub(integral.action.at(x)).exp(), complex(1));
      for (const [name, observable] of Object.entries(model.observables)) {
        expectClose(await valueOf(observable), integral.observables[name].at(x));
      }
    }
  });
});

describe('the score', () => {
  const exact = { x: { value: [1, 0], accuracy: 1e-10 } };
  const runs = (count: number, sigmas: number[], reliable = true) =>
    listOf(count, () => ({ reliable, sigmas, seconds: 1, warnings: [] }));

  it('takes each part in its own error, and leaves out one with no noise only if it is right', () => {
    expect(deviations({ x: { value: [1.5, -0.25], error: [0.25, 0.25] } }, exact)).toEqual([2, 1]);
    expect(deviations({ x: { value: [1.5, 1e-17], error: [0.25, 0] } }, exact)).toEqual([2]);
    expect(deviations({ x: { value: [1.5, 1e-6], error: [0.25, 0] } }, exact)[1]).toBeCloseTo(1e4);
  });

  it('passes only if enough runs are reliable and their errors are honest', () => {
    expect(summarize([...runs(84, [1]), ...runs(1, [5]), ...runs(15, [50], false)]).passed).toBe(true);
    expect(summarize([...runs(84, [1]), ...runs(16, [1], false)]).passed).toBe(false);
    expect(summarize([...runs(298, [1]), ...runs(2, [5])]).passed).toBe(false);
    expect(summarize([...runs(299, [1]), ...runs(1, [7])]).passed).toBe(false);
    expect(summarize(runs(300, [1.3])).passed).toBe(false);
  });
});

it('resumes from a log whose last line was cut short', () => {
  const log = join(folder, 'log.jsonl');
  appendToLog(log, { sigmas: [Infinity] });
  writeFileSync(log, `${readFileSync(log)}{"sig`);
  expect(readLog(log)).toEqual([{ sigmas: [Infinity] }]);
  appendToLog(log, { sigmas: [1] });
  expect(readLog(log)).toHaveLength(2);
});

it('refuses settings that it cannot follow', () => {
  expect(() => settingsFrom({ RANDOM_COUNT: 'many' })).toThrow('RANDOM_COUNT must be a whole number');
  expect(() => settingsFrom({ RANDOM_FAMILIES: 'lens,lenz' })).toThrow('no family "lenz"');
  expect(() => settingsFrom({ RANDOM_WRITE_ONLY: '1' })).toThrow('needs a RANDOM_FOLDER');
});
