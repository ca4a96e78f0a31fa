import type { EChartsOption, LegendComponentOption, XAXisComponentOption, YAXisComponentOption } from 'echarts';
import type { Pair } from '../../stats';
import { escapeMarkup } from '../html/markup';
import { printable } from '../table';
import { COLOURS, type Figure, type Layer, numberText } from './figure';
import { rangeOf, toOneScale } from './ranges';
import { type Frame, seriesOf } from './series';

/** In pixels. */
const [WIDTH, HEIGHT] = [600, 420];
const MARGINS = { left: 74, right: 18, legend: 12, title: 38, legendRow: 20, between: 14, bottom: 50 };
const FONT = { fontFamily: 'Helvetica, Arial, sans-serif', color: COLOURS.ink };
const LONGEST = { title: 72, label: 44 };

/** A figure as an SVG document. It has a white ground of its own, so that it can be read on a dark page too. */
export function render(figure: Figure): string {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- it is slow to load, and most commands draw nothing
  const echarts = require('echarts') as typeof import('echarts');
  const layers = figure.panels.flatMap((panel) => panel.layers);
  const legend = legendOf(layers);
  const frames = framesOf(figure, MARGINS.title + MARGINS.legendRow * legendRows(legend) + 4);
  const last = frames[frames.length - 1];

  const option: EChartsOption = {
    animation: false,
    backgroundColor: '#fff',
    textStyle: FONT,
    title: { text: shortened(figure.title, LONGEST.title), left: 12, top: 8, textStyle: { ...FONT, fontSize: 15 } },
    legend: {
      data: legend,
      left: MARGINS.legend,
      right: MARGINS.right,
      top: MARGINS.title - 5,
      itemWidth: 16,
      itemHeight: 8,
      textStyle: FONT,
    },
    grid: frames.map(({ left, top, width, height }) => ({ left, top, width, height, ...BOX })),
    xAxis: frames.map(({ x }, k) => {
      const parts = figure.isCount ? Math.min(6, x[1] - x[0]) : 6;
      return axisOf(k, x, frames[k] === last ? figure.xLabel : undefined, 28, parts);
    }),
    yAxis: frames.map(({ y, height }, k) => axisOf(k, y, figure.panels[k].yLabel, 52, height > 150 ? 5 : 3)),
    series: figure.panels.flatMap((panel, k) =>
      panel.layers.flatMap((layer) =>
        seriesOf(layer, frames[k]).map((series) => ({ ...series, name: labelOf(layer), xAxisIndex: k, yAxisIndex: k })),
      ),
    ),
  } as EChartsOption;
  const chart = echarts.init(null, null, { renderer: 'svg', ssr: true, width: WIDTH, height: HEIGHT });
  try {
    chart.setOption(option);
    return tidied(chart.renderToSVGString(), figure.title);
  } finally {
    chart.dispose();
  }
}

/** `Frame` says where a panel is, so ECharts must not move it to make room. */
const BOX = { show: true, borderColor: COLOURS.grey, outerBoundsMode: 'none' } as const;

function framesOf({ panels, xRange, isPlane }: Figure, firstTop: number): Frame[] {
  const width = WIDTH - MARGINS.left - MARGINS.right;
  const common =
    xRange ??
    rangeOf(
      panels.flatMap(({ layers }) => layers),
      0,
    );
  let nextTop = firstTop;
  const room = HEIGHT - firstTop - MARGINS.bottom - MARGINS.between * (panels.length - 1);
  const shares = panels.reduce((sum, { share = 1 }) => sum + share, 0);
  return panels.map(({ layers, yIncludes, share = 1 }) => {
    const height = Math.round((room * share) / shares);
    const [top, own] = [nextTop, rangeOf(layers, 1, yIncludes)];
    nextTop += height + MARGINS.between;
    const [x, y] = isPlane ? toOneScale(common, own, width / height) : [common, own];
    return { x, y, left: MARGINS.left, top, width, height };
  });
}

type Axis = XAXisComponentOption | YAXisComponentOption;

/** Without a name it has no numbers either, as under the upper panels. */
function axisOf(gridIndex: number, [min, max]: Pair, name: string | undefined, nameGap: number, parts: number): Axis {
  const rough = (max - min) / parts;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((multiple) => 1.5 * multiple * power >= rough) ?? 10);
  const first = Math.ceil(min / step - 1e-9);
  const ticks = Array.from({ length: Math.floor(max / step + 1e-9) - first + 1 }, (_, k) => (first + k) * step);
  const customValues = ticks.map((tick) => Math.max(min, Math.min(max, tick)));
  const formatter = (value: number): string => numberText(Math.round(value / step) * step, 12);
  return {
    type: 'value',
    gridIndex,
    min,
    max,
    // Left to choose its own, ECharts rounds to 20 decimals, and fails on a narrower range.
    interval: step,
    name: name && shortened(name, LONGEST.label),
    nameLocation: 'middle',
    nameGap,
    nameTextStyle: { ...FONT, fontSize: 13 },
    axisLine: { show: false, onZero: false },
    axisTick: { show: true, customValues, length: 4, lineStyle: { color: COLOURS.grey } },
    axisLabel: { show: name !== undefined, customValues, formatter, ...FONT },
    splitLine: { show: false },
  };
}

type LegendEntry = Exclude<NonNullable<LegendComponentOption['data']>[number], string>;

/** Icons for the legend, as paths. */
const STROKES = { solid: 'path://M0 0h16v2h-16z', dashed: 'path://M0 0h6v2h-6zM10 0h6v2h-6z' };

const MARKERS = { circle: 'circle', rect: 'path://M0 0h8v8h-8z', diamond: 'path://M4 0l4 4l-4 4l-4-4z' };

function legendOf(layers: Layer[]): LegendEntry[] {
  const entries = new Map<string, LegendEntry>();
  for (const layer of layers) {
    const name = labelOf(layer);
    if (name === undefined || entries.has(name)) continue;
    const icons = {
      line: STROKES[layer.kind === 'line' && layer.dashed ? 'dashed' : 'solid'],
      cloud: 'circle',
      band: 'rect',
    };
    const icon = layer.kind === 'markers' ? MARKERS[layer.shape ?? 'circle'] : icons[layer.kind];
    const isHollow = layer.kind === 'markers' && layer.hollow;
    const outline = { borderColor: layer.colour, borderWidth: isHollow ? 1.2 : 0 };
    const itemStyle = {
      color: isHollow ? '#fff' : layer.colour,
      opacity: layer.kind === 'band' ? 0.25 : 1,
      ...outline,
    };
    entries.set(name, { name, icon, itemStyle });
  }
  return [...entries.values()];
}

/** ECharts wraps a legend, but does not say how tall that makes it. This measures text as it does. */
function legendRows(entries: LegendEntry[]): number {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- as above
  const { format } = require('echarts') as typeof import('echarts');
  let [rows, used] = [0, Infinity];
  for (const { name = '' } of entries) {
    const width = 29 + format.getTextRect(name, '12px sans-serif').width;
    if (used + width > WIDTH - MARGINS.legend - MARGINS.right) [rows, used] = [rows + 1, 0];
    used += width;
  }
  return rows;
}

function labelOf({ label }: Layer): string | undefined {
  return label && shortened(label, LONGEST.label);
}

function shortened(text: string, length: number): string {
  const letters = [...printable(text)];
  return letters.length > length ? `${letters.slice(0, length - 1).join('')}…` : letters.join('');
}

/**
 * Drops what serves only a live chart, and the hundredths of pixels, and adds a title for screen readers. ECharts has
 * escaped all text, so these patterns can match nothing in it.
 */
function tidied(svg: string, title: string): string {
  return svg
    .replace(/<style[^]*<\/style>\s*/, '')
    .replace(/ (ecmeta_\w+|class|pointer-events)="[^"]*"/g, '')
    .replace(/ d="[^"]*"/g, (path) => path.replace(/(?<![.\d])(\d{2,}\.\d)\d+/g, '$1'))
    .replace(/^<svg[^>]*/, (tag) => `${tag} role="img"`)
    .replace('>', () => `><title>${escapeMarkup(printable(title))}</title>`);
}
