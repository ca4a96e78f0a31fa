import type { CustomSeriesOption, SeriesOption } from 'echarts';
import type { Pair } from '../../stats';
import type { Layer, Measurement } from './figure';

/** A panel's ranges, and where it lies in the picture. */
export interface Frame {
  x: Pair;
  y: Pair;
  left: number;
  top: number;
  width: number;
  height: number;
}

const CAP = 2.5;

/** What ECharts draws for one layer. */
export function seriesOf(layer: Layer, frame: Frame): SeriesOption[] {
  const { colour: color } = layer;
  switch (layer.kind) {
    case 'line': {
      const lineStyle = { color, width: layer.width ?? 1.5, type: layer.dashed ? [5, 4] : ('solid' as const) };
      return [{ type: 'line', data: visiblePart(layer.points, frame), showSymbol: false, lineStyle, color, z: 3 }];
    }
    case 'cloud': {
      const dots = layer.points.filter((point) => isInside(point, frame)).map((point) => `M${at(point, frame)}h.1`);
      return [path(dots, { stroke: color, lineWidth: 3.2, lineCap: 'round', opacity: 0.7 }, 4)];
    }
    case 'band': {
      const [[left, right], [low, high]] = [layer.x, layer.y];
      const corners = [
        at([left, low], frame),
        at([right, low], frame),
        at([right, high], frame),
        at([left, high], frame),
      ];
      const outline = [...layer.x, ...layer.y].every(Number.isFinite) ? [`M${corners.join('L')}Z`] : [];
      return [path(outline, { fill: color, opacity: 0.18 }, 2)];
    }
    case 'markers': {
      const points = layer.points.filter(({ x, y }) => isInside([x, y], frame));
      const bars = points.filter(({ error = 0 }) => error !== 0).map((point) => errorBar(point, frame));
      const itemStyle = { color: layer.hollow ? '#fff' : color, borderColor: color, borderWidth: 1.2, opacity: 1 };
      const data = points.map(({ x, y }) => [x, y]);
      const { shape: symbol = 'circle', size: symbolSize = 6 } = layer;
      return [
        { type: 'scatter', data: symbolSize > 0 ? data : [], symbol, symbolSize, itemStyle, z: 6 },
        path(bars, { stroke: color, lineWidth: 1.1 }, 5),
      ];
    }
  }
}

/** Many marks as one element. As an element each, they would take twenty times the bytes. */
function path(parts: string[], style: Record<string, string | number>, z: number): CustomSeriesOption {
  const element = { type: 'path' as const, shape: { pathData: parts.join('') }, style: { fill: 'none', ...style } };
  const color = String(style.stroke ?? style.fill);
  return { type: 'custom', data: parts.length > 0 ? [[0, 0]] : [], renderItem: () => element, color, z };
}

function errorBar({ x, y, error = 0 }: Measurement, frame: Frame): string {
  const reach = Number.isFinite(error) ? error : Infinity;
  const ends = [y - reach, y + reach].map((end): Pair => [x, end]);
  const caps = ends.filter((end) => isInside(end, frame)).map((end) => `M${at(end, frame)}m${-CAP} 0h${2 * CAP}`);
  return `M${at(ends[0], frame)}L${at(ends[1], frame)}${caps.join('')}`;
}

function isInside([x, y]: Pair, frame: Frame, margin = 0): boolean {
  const isWithin = (value: number, [low, high]: Pair): boolean =>
    value >= low - margin * (high - low) && value <= high + margin * (high - low);
  return isWithin(x, frame.x) && isWithin(y, frame.y);
}

/** In pixels, and no further out than the panel's edge. */
function at([x, y]: Pair, frame: Frame): string {
  const place = (value: number, [low, high]: Pair): number => Math.max(0, Math.min(1, (value - low) / (high - low)));
  const [across, down] = [place(x, frame.x) * frame.width, (1 - place(y, frame.y)) * frame.height];
  return `${(frame.left + across).toFixed(1)} ${(frame.top + down).toFixed(1)}`;
}

/** Leaves out the points that could not be seen: those far outside, and those within a few pixels of the one before. */
function visiblePart(points: readonly Pair[], frame: Frame): (Pair | null)[] {
  const pixels = (a: Pair, b: Pair): number =>
    Math.hypot(
      ((a[0] - b[0]) / (frame.x[1] - frame.x[0])) * frame.width,
      ((a[1] - b[1]) / (frame.y[1] - frame.y[0])) * frame.height,
    );
  const kept: (Pair | null)[] = [];
  points.forEach((point, k) => {
    const neighbours = points.slice(Math.max(0, k - 1), k + 2);
    const isSeen = isInside(point, frame, 20) && neighbours.some((near) => isInside(near, frame, 0.1));
    const last = kept.at(-1);
    if (!isSeen) {
      if (last) kept.push(null);
    } else if (!last || k === points.length - 1 || pixels(point, last) > 3) kept.push(point);
  });
  return kept;
}
