import { InputError } from '../../errors';
import type { Pair } from '../../stats';
import type { Exploration } from '../explore/exploration';
import { checkNeeds, chosenRow, type ObservableOptions, type PlotOptions, tauVaries, tauAxis } from './choices';
import { COLOURS, type Layer } from './figure';
import { render } from './render';
import { histogramLayers } from './weights';

const PALETTE = [COLOURS.blue, COLOURS.orange, COLOURS.green, COLOURS.purple];
const ERROR_BARS = 20;

/** The distribution of τ, which warm-up tries to make flat. */
export function tauHistogram(exploration: Exploration, { title }: PlotOptions = {}): string {
  checkNeeds('tauHistogram', exploration, 'tau');
  const range = tauAxis(exploration);
  const flat = range.map((tau): Pair => [tau, 1 / (range[1] - range[0])]);
  const layers: Layer[] = [
    ...histogramLayers(
      exploration.tauHistogram ?? { edges: range, density: [flat[0][1]], error: [0] },
      COLOURS.blue,
      'samples',
    ),
    { kind: 'line', points: flat, colour: COLOURS.grey, dashed: true, label: 'flat' },
  ];
  return render({
    title: title ?? 'The distribution of the flow time',
    xLabel: 'flow time τ',
    xRange: range,
    panels: [{ yLabel: 'probability density', layers, yIncludes: [0, 1.2 * flat[0][1]] }],
  });
}

/** τ along the first samples of a few chains. At fixed τ, it shows Re S. */
export function history(exploration: Exploration, { title }: PlotOptions = {}): string {
  checkNeeds('history', exploration);
  const [field, name] = tauVaries(exploration) ? (['tau', 'τ'] as const) : (['action', 'Re S'] as const);
  const { histories } = exploration;
  const all = histories.flatMap((chain) => chain[field]).filter(Number.isFinite);
  const panels = histories.map((chain, k) => ({
    yLabel: `${name}, chain ${k}`,
    yIncludes: field === 'tau' ? exploration.result.settings.tau : [Math.min(...all), Math.max(...all)],
    layers: [{ kind: 'line', points: chain[field].map((y, x): Pair => [x, y]), colour: PALETTE[k], width: 1 } as Layer],
  }));
  const length = Math.max(1, ...histories.map((chain) => chain[field].length));
  return render({
    title: title ?? `The history of ${name}`,
    xLabel: 'sample',
    isCount: true,
    xRange: [0, length],
    panels,
  });
}

/** The autocorrelation of τ, of Re S, and of the reweighted fluctuations of one observable. */
export function autocorrelation(exploration: Exploration, { observable, title }: ObservableOptions = {}): string {
  checkNeeds('autocorrelation', exploration);
  const { autocorrelations, result } = exploration;
  const kept = autocorrelations.flatMap((curve) => curve.observable ?? []);
  if (observable !== undefined && !kept.includes(observable)) {
    chosenRow(result, observable);
    throw new InputError(
      `no autocorrelation of ${observable} was kept, only of: ${[...new Set(kept)].join(', ') || 'τ and Re S'}`,
    );
  }
  const curves = autocorrelations.filter((curve) => [undefined, observable ?? kept[0]].includes(curve.observable));
  const lags = Math.max(1, ...curves.map(({ values }) => values.length - 1));
  const every = Math.ceil(lags / ERROR_BARS);
  const layers = curves.flatMap(({ quantity, values, errors }, k): Layer[] => {
    const measured = values.map((y, x) => ({ x, y, error: errors[x] })).filter(({ x }) => x % every === k % every);
    return [
      { kind: 'line', points: values.map((y, x) => [x, y]), colour: PALETTE[k], label: quantity },
      { kind: 'markers', points: measured, colour: PALETTE[k], size: 3 },
    ];
  });
  const zero: Layer = { kind: 'line', points: [0, lags].map((x) => [x, 0]), colour: COLOURS.grey, width: 1 };
  return render({
    title: title ?? 'Autocorrelation',
    xLabel: 'lag, in samples',
    isCount: true,
    xRange: [0, 1.02 * lags],
    panels: [{ yLabel: 'ρ', layers: [zero, ...layers], yIncludes: [-0.05, 1] }],
  });
}
