import { InputError } from '../../errors';
import { Complex } from '../../graph/complex';
import { isSameValue } from '../../model/params';
import type { Result } from '../../run/result';
import { isVector, type Pair } from '../../stats';
import { partName } from '../../stats/results';
import type { Exploration } from '../explore/exploration';
import { estimatesOf, type Row, rowsOf } from '../text';
import { checkNeeds, chosenRow, isResult, type ObservableOptions, tauAxis } from './choices';
import { COLOURS, type Layer, type Panel } from './figure';
import { render } from './render';

const PART_COLOURS = [COLOURS.blue, COLOURS.orange];
const PART_SHAPES = ['circle', 'rect'] as const;

/** An observable and the average phase, from each window of τ alone. By Cauchy's theorem the windows must agree. */
export function windows(exploration: Exploration, { observable, title }: ObservableOptions = {}): string {
  checkNeeds('windows', exploration, 'tau', 'weights');
  const { result } = exploration;
  const { model, observables, exact: known } = result;
  const whole = chosenRow({ model, observables, exact: known }, observable);
  const range = tauAxis(exploration);
  const parts = exploration.windows.map((window) => ({
    ...window,
    x: (window.tau[0] + window.tau[1]) / 2,
    row: chosenRow({ model, observables: window.observables }, whole.name),
  }));
  const panels = [0, 1].map((part): Panel => {
    const [value, error, exact] = [whole.value[part], whole.error[part], whole.exact?.[part]];
    const points = parts.map(({ x, row }) => ({ x, y: row.value[part], error: row.error[part] }));
    const layers: Layer[] = [
      { kind: 'markers', points, colour: COLOURS.blue, label: 'one window' },
      { kind: 'band', x: range, y: [value - error, value + error], colour: COLOURS.blue, label: 'whole run' },
    ];
    if (exact !== undefined) {
      layers.push({
        kind: 'line',
        points: range.map((tau) => [tau, exact]),
        colour: COLOURS.ink,
        dashed: true,
        label: 'exact',
      });
    }
    return { yLabel: part === 0 ? 'real part' : 'imaginary part', layers };
  });
  const phases = parts.map(({ x, averagePhase, averagePhaseError }) => ({
    x,
    y: averagePhase,
    error: averagePhaseError,
  }));
  const phaseLayer: Layer = { kind: 'markers', points: phases, colour: COLOURS.green };
  return render({
    title: title ?? `${whole.name}, by window of τ`,
    xLabel: 'flow time τ',
    xRange: range,
    panels: [...panels, { yLabel: 'avg. phase', layers: [phaseLayer], yIncludes: [0, 1.05], share: 0.75 }],
  });
}

export interface ScanPlotOptions extends ObservableOptions {
  /** The parameter that was scanned. The default is the one that differs between the results. */
  over?: string;
  /** A curve to compare with, in place of the model's exact values. */
  reference?: { label: string; points: [parameter: number, value: Pair][] };
}

export function scannedParameter(results: readonly Result[]): string | undefined {
  const names = Object.keys(results[0].params);
  return (
    names.find((name) => results.some(({ params }) => !isSameValue(params[name], results[0].params[name]))) ?? names[0]
  );
}

/** A complex parameter is drawn along whichever of its parts varies. */
function axisOf(results: readonly Result[], over: string): { label: string; part: 're' | 'im' } {
  const values = results.map(({ params }) => Complex.from(params[over]));
  if (values.every(({ im }) => im === 0)) return { label: over, part: 're' };
  if (values.every(({ im }) => im === values[0].im)) return { label: `Re ${over}`, part: 're' };
  if (values.every(({ re }) => re === values[0].re)) return { label: `Im ${over}`, part: 'im' };
  throw new InputError(`both parts of ${over} vary, so plots.scan has no axis to draw it along`);
}

/** An observable against a parameter, beside the exact values. Hollow points are of runs that are not reliable. */
export function scan(results: readonly Result[], options: ScanPlotOptions = {}): string {
  if (!Array.isArray(results) || results.length === 0 || !results.every(isResult)) {
    throw new InputError('plots.scan takes a list of results, such as `await scan(…)` gives');
  }
  const { over = scannedParameter(results) } = options;
  if (over === undefined || !Object.hasOwn(results[0].params, over)) {
    throw new InputError(`${results[0].model} has no parameter ${over ?? 'to scan'}`);
  }
  // The length of a vector may change from point to point.
  const longest = results.reduce((best, result) => (rowsOf(result).length > rowsOf(best).length ? result : best));
  const { name } = chosenRow(longest, options.observable);
  const { label, part } = axisOf(results, over);
  const points = results.flatMap((result) => {
    const row = rowsOf(result).find((other) => other.name === name);
    return row ? [{ ...row, x: Complex.from(result.params[over])[part], reliable: result.reliable }] : [];
  });
  points.sort((a, b) => a.x - b.x);
  const title = options.title ?? `${name} against ${label}`;
  return render({ title, xLabel: label, panels: comparisonPanels(name, points, options.reference) });
}

/** The entries of a vector observable, such as a correlator. */
export function vector(result: Result, { observable, title }: ObservableOptions = {}): string {
  if (!isResult(result)) throw new InputError('plots.vector takes a result, such as `await sample(…)` gives');
  const vectors = estimatesOf(result).filter(([, estimate]) => isVector(estimate));
  const found = vectors.find(([name]) => observable === undefined || name === observable);
  if (!found) throw new InputError(`${result.model} has no vector observable ${observable ?? ''}`.trimEnd());
  const rows = rowsOf({ exact: result.exact, observables: Object.fromEntries([found]) });
  const points = rows.map((row, x) => ({ ...row, x, reliable: result.reliable }));
  return render({
    title: title ?? found[0],
    xLabel: 'entry',
    isCount: true,
    panels: comparisonPanels(found[0], points),
  });
}

interface Compared extends Row {
  x: number;
  reliable: boolean;
}

/** The estimates, and below them their distance from the exact values, on which scale the error bars can be seen. */
function comparisonPanels(name: string, points: Compared[], reference?: ScanPlotOptions['reference']): Panel[] {
  const known = points.filter(({ exact }) => exact);
  const curve = reference ?? { label: 'exact', points: known.map(({ x, exact }) => [x, exact as Pair] as const) };
  const markers = (shown: Compared[], valueOf: (point: Compared, part: number) => number): Layer[] =>
    [true, false].flatMap((reliable) => {
      const group = shown.filter((point) => point.reliable === reliable);
      return (group.length > 0 ? [0, 1] : []).map((part) => ({
        kind: 'markers',
        points: group.map((point) => ({ x: point.x, y: valueOf(point, part), error: point.error[part] })),
        colour: PART_COLOURS[part],
        shape: PART_SHAPES[part],
        hollow: !reliable,
        label: partName(part, reliable ? '' : '(not reliable)').trim(),
        // One wild error bar must not flatten the sound ones.
        isBackdrop: !reliable && group.length < shown.length,
      }));
    });
  const lines = (curve.points.length > 0 ? [0, 1] : []).map((part): Layer => ({
    kind: 'line',
    points: curve.points.map(([x, value]) => [x, value[part]]),
    colour: PART_COLOURS[part],
    dashed: part === 1,
    width: 1.2,
    label: `${partName(part, '').trim()}, ${curve.label}`,
  }));
  const span = [points[0], points[points.length - 1]].map(({ x }): Pair => [x, 0]);
  const zero: Layer = { kind: 'line', points: span, colour: COLOURS.grey, width: 1 };
  const main = { yLabel: name, layers: [...markers(points, ({ value }, part) => value[part]), ...lines] };
  const yIncludes = points.flatMap(({ value }) => value);
  if (reference || known.length === 0)
    return [
      {
        ...main,
        layers: [{ ...zero, isBackdrop: points.every(({ reliable }) => reliable) }, ...main.layers],
        yIncludes,
      },
    ];
  const offsets = markers(known, ({ value, exact = value }, part) => value[part] - exact[part]);
  return [
    { ...main, yIncludes, share: 2.3 },
    { yLabel: 'minus exact', layers: [zero, ...offsets] },
  ];
}
