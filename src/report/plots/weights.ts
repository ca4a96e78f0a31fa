import { fitThroughOrigin, formatReal, type Pair } from '../../stats';
import { spreadOf } from '../explore/collector';
import type { Exploration, Histogram, KeptSample } from '../explore/exploration';
import { checkNeeds, type PlotOptions, tauVaries } from './choices';
import { COLOURS, type Layer, rangeText, tauColour } from './figure';
import { render } from './render';

const DOTS = 900;

/** (2/N) log|det J| of single samples against τ, with a fit to cτ. */
export function jacobian(exploration: Exploration, { title }: PlotOptions = {}): string {
  checkNeeds('jacobian', exploration, 'tau', 'weights');
  const { size, result } = exploration;
  const pointOf = ({ tau, logJacobian }: KeptSample): Pair => [tau, (2 / size) * logJacobian];
  const points = exploration.samples.map(pointOf).filter(([, y]) => Number.isFinite(y));
  const { slope, slopeError } = fitThroughOrigin(
    points.map(([tau]) => tau),
    points.map(([, y]) => y),
  );
  const high = result.settings.tau[1];
  const fit = [0, high].map((tau): Pair => [tau, slope * tau]);
  const layers: Layer[] = [
    { kind: 'cloud', points: spreadOf(points, DOTS), colour: COLOURS.blue, label: 'samples' },
    {
      kind: 'line',
      points: fit,
      colour: COLOURS.orange,
      width: 2,
      label: `fit to cτ: c = ${formatReal(slope, slopeError)}`,
    },
  ];
  return render({
    title: title ?? 'How the flow stretches the contour',
    xLabel: 'flow time τ',
    xRange: [0, 1.03 * high],
    panels: [{ yLabel: '(2/N) log |det J|', layers, yIncludes: [0] }],
  });
}

/** The distribution of the weight's phase in each window of τ. The sharper the peak, the milder the sign problem. */
export function phases(exploration: Exploration, { title }: PlotOptions = {}): string {
  checkNeeds('phases', exploration, 'weights');
  const [low, high] = exploration.result.settings.tau;
  const layers = exploration.windows.flatMap(({ tau, phases }) => {
    const colour = low < high ? tauColour(((tau[0] + tau[1]) / 2 - low) / (high - low)) : COLOURS.blue;
    return histogramLayers(phases, colour, rangeText(tau));
  });
  const edges = exploration.windows[0]?.phases.edges ?? [-Math.PI, Math.PI];
  return render({
    title: title ?? `The phase of the weight${tauVaries(exploration) ? ', by window of τ' : ''}`,
    xLabel: 'arg w − arg ⟨w⟩, in radians',
    xRange: [edges[0], edges[edges.length - 1]],
    panels: [{ yLabel: 'probability density', layers, yIncludes: [0] }],
  });
}

export function histogramLayers({ edges, density, error }: Histogram, colour: string, label?: string): Layer[] {
  const outline = density.flatMap((height, bar) => [edges[bar], edges[bar + 1]].map((edge): Pair => [edge, height]));
  const bars = density.map((y, bar) => ({ x: (edges[bar] + edges[bar + 1]) / 2, y, error: error[bar] }));
  return [
    { kind: 'line', points: outline, colour, label },
    { kind: 'markers', points: bars, colour, size: 0 },
  ];
}
