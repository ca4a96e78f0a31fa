import type { Pair } from '../../stats';
import type { Layer } from './figure';

const MARGIN = 0.06;
/** The share of a cloud, at each end, that may be left outside. */
const STRAYS = 0.002;

function extentOf(layer: Layer, axis: 0 | 1): number[] {
  if (layer.kind === 'band') return axis === 0 ? layer.x : layer.y;
  if (layer.kind === 'markers') {
    return layer.points.flatMap(({ x, y, error = 0 }) => (axis === 0 ? [x] : [y, y - error, y + error]));
  }
  const values = layer.points.map((point) => point[axis]).filter(Number.isFinite);
  if (layer.kind === 'line') return values;
  const strays = Math.floor(STRAYS * values.length);
  return values.sort((a, b) => a - b).slice(strays, values.length - strays);
}

/** The range of one axis that holds these layers. It is never empty. */
export function rangeOf(layers: readonly Layer[], axis: 0 | 1, includes: readonly number[] = []): Pair {
  const shown = layers.filter(({ isBackdrop }) => !isBackdrop).flatMap((layer) => extentOf(layer, axis));
  const values = [...shown, ...includes].filter((value) => Math.abs(value) < 1e300);
  if (values.length === 0) return [0, 1];
  const [low, high] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  const isConstant = high - low <= 1e-12 * Math.abs(high);
  const margin = isConstant ? Math.abs(high) / 10 || 1 : MARGIN * (high - low);
  // An axis that was asked to reach zero, and needs no more, starts there.
  return [low === 0 && includes.includes(0) && !isConstant ? 0 : low - margin, high + margin];
}

/** Widens one of two ranges, so that a unit is as long on both axes of a panel with this width over height. */
export function toOneScale(x: Pair, y: Pair, aspect: number): [Pair, Pair] {
  const height = 1.15 * Math.max(y[1] - y[0], (x[1] - x[0]) / aspect);
  const about = ([low, high]: Pair, span: number): Pair => [(low + high - span) / 2, (low + high + span) / 2];
  return [about(x, aspect * height), about(y, height)];
}
