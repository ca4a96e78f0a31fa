import { execFileSync } from 'node:child_process';
import { afterEach, beforeAll, expect, test, vi } from 'vitest';
import {
  display,
  type Exploration,
  explore,
  InputError,
  loadModel,
  type Model,
  plots,
  type Result,
} from '../../src/index';
import { galleryOf } from '../../src/report/plots/gallery';
import { render } from '../../src/report/plots/render';
import { QUICK, SETTINGS, workspace } from '../store/support';
import { errorBarsIn, expectPlot, wordsIn } from './support';

const { modelFile } = workspace();
let model: Model;
let run: Exploration;

beforeAll(async () => {
  model = await loadModel(modelFile);
  run = await explore(model, { ...QUICK, trajectories: 1000, saddles: true });
});
afterEach(() => vi.unstubAllGlobals());

function atParameter(a: number, changes: Partial<Result> = {}): Result {
  const observables = { position: { value: [a, -a], error: [0.1, 0.2], tauInt: 1 } } as Result['observables'];
  return { ...run.result, params: { a }, observables, exact: { position: [a, -a] }, reliable: true, ...changes };
}

test('every plot has labelled axes, and those of estimates have error bars', () => {
  expectPlot(plots.contour(run, { variable: 1 }), 'Re z[1]', 'Im z[1]', 'saddle');
  expectPlot(plots.jacobian(run), 'flow time τ', '(2/N) log |det J|');
  expectPlot(plots.history(run), 'sample', 'τ, chain 0');
  const withBars: [string, number, ...string[]][] = [
    [plots.phases(run), 30, 'arg w − arg ⟨w⟩, in radians', 'probability density', 'τ 0.1–0.16'],
    [plots.tauHistogram(run), 20, 'flow time τ', 'probability density'],
    [plots.autocorrelation(run, { observable: 'squares' }), 30, 'lag, in samples', 'ρ', 'Re squares[0]'],
    [plots.windows(run, { observable: 'squares[1]' }), 15, 'flow time τ', 'real part', 'squares[1], by window of τ'],
    [plots.vector(run.result), 4, 'entry', 'squares'],
    [plots.scan([0, 1, 2].map((a) => atParameter(a))), 12, 'a', 'position', 'minus exact', 'Re, exact'],
  ];
  for (const [svg, bars, ...labels] of withBars) {
    expectPlot(svg, ...labels);
    expect(errorBarsIn(svg).length).toBeGreaterThanOrEqual(bars);
  }
});

test('an axis may be narrower than any fixed number of decimals', () => {
  const points = [-7.1e-25, 0].map((y, x) => ({ x, y }));
  const layers = [{ kind: 'markers' as const, colour: '#000', points }];
  expectPlot(render({ title: '', xLabel: 'x', panels: [{ yLabel: 'y', layers }] }), '−4e−25');
});

test('an error bar spans what the axis says that it should', () => {
  const layers = [{ kind: 'markers' as const, colour: '#000', points: [{ x: 1, y: 3, error: 1 }] }];
  const svg = render({
    title: '',
    xLabel: 'x',
    xRange: [10 / 11, 1.1],
    panels: [{ yLabel: 'y', layers, yIncludes: [0, 6] }],
  });
  const heightOf = (label: string): number =>
    Number(new RegExp(`translate\\(66 ([\\d.]+)\\)[^>]*>${label}<`).exec(svg)?.[1]);
  const [{ top, bottom }] = errorBarsIn(svg);
  expect(top).toBeCloseTo(heightOf('4'), 0);
  expect(bottom).toBeCloseTo(heightOf('2'), 0);
});

test('the fit has the slope of the samples', () => {
  const samples = run.samples.map((sample, k) => ({ ...sample, logJacobian: 7 * sample.tau + 0.01 * (-1) ** k }));
  expect(wordsIn(plots.jacobian({ ...run, samples })).find((text) => text.startsWith('fit'))).toMatch(
    /c = (7\.00|6\.99)/,
  );
});

test('a scan marks unreliable runs, and survives values and errors that are not numbers', () => {
  const lost = { position: { value: [NaN, 1], error: [Infinity, Infinity], tauInt: 1 } } as Result['observables'];
  const results = [atParameter(0), atParameter(1, { reliable: false, observables: lost }), atParameter(2)];
  for (const given of [results, JSON.parse(JSON.stringify(results)) as Result[]])
    expectPlot(plots.scan(given), 'Re (not reliable)');
  expectPlot(plots.scan([atParameter(1)]), 'a');
});

test('names stay text', () => {
  const name = '<script>"&{a|b}\u0007';
  const svg = plots.scan(
    [0, 1].map((a) => atParameter(a, { observables: { [name]: atParameter(a).observables.position } })),
  );
  expect(svg).not.toContain('<script');
  expectPlot(svg, '<script>"&{a|b}\\u0007');
});

test('a run of one sample, and one at fixed τ, get the plots that apply', async () => {
  const brief = await explore(model, { ...QUICK, chains: 1, trajectories: 1 });
  const fixed = await explore(model, { ...QUICK, trajectories: 100, settings: { ...SETTINGS, tau: [0.25, 0.25] } });
  expect([brief, fixed].map((exploration) => galleryOf(exploration).length)).toEqual([9, 5]);
  for (const { svg } of [brief, fixed].flatMap(galleryOf)) expectPlot(svg);
  expectPlot(plots.history(fixed), 'Re S, chain 0');
  expect(() => plots.windows(fixed)).toThrow('plots.windows needs a range of τ');
});

test('bad input gets a message', () => {
  const refusals: [() => unknown, string][] = [
    [() => plots.contour(run, { variable: 2 }), 'variable must be a whole number from 0 to 1, not 2'],
    [() => plots.windows(run, { observable: 'positon' }), 'position'],
    [() => plots.phases(run.result as never), 'plots.phases takes what `await explore(…)` gives'],
    [() => plots.scan([]), 'plots.scan takes a list of results'],
    [() => plots.scan([run.result], { over: 'b' }), 'tilted has no parameter b'],
    [() => plots.vector(run.result, { observable: 'position' }), 'has no vector observable position'],
    [() => display(Promise.resolve() as never), 'put `await` before'],
    [() => display('hello'), 'not the text "hello"'],
  ];
  for (const [call, message] of refusals) {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  }
});

test('display sends tables and plots to a notebook', () => {
  const cell = { svg: vi.fn(), html: vi.fn() };
  vi.stubGlobal('__tslab__', { require: () => ({ display: cell }) });
  display(run, [atParameter(0), atParameter(1, { reliable: false })]);
  expect(cell.svg).toHaveBeenCalledTimes(galleryOf(run).length);
  const [[result], [scan]] = cell.html.mock.calls;
  expect(result).toMatch(/position[^]*eliable[^]*share/);
  expect(scan).toContain('do not trust the values or errors at a = 1.');
});

test('the plotting library is not loaded until a plot is drawn', () => {
  const script = `require('./dist'); console.log(Object.keys(require.cache).some((path) => path.includes('echarts')))`;
  expect(execFileSync(process.execPath, ['-e', script], { encoding: 'utf8' })).toBe('false\n');
});

test('plots against τ show the one that tuning has fixed for its jumps', async () => {
  const run = await explore(await loadModel('quartic'), { seed: 1, trajectories: 50, threads: 1 });
  expect(run.result.settings.tau[0]).toBe(run.result.settings.tau[1]);
  for (const plot of [plots.jacobian, plots.windows, plots.tauHistogram]) expectPlot(plot(run), 'flow time τ');
});
