import { InputError } from '../../errors';
import type { Pair } from '../../stats';
import { spreadOf } from '../explore/collector';
import type { Exploration, KeptSample } from '../explore/exploration';
import { checkNeeds, type PlotOptions } from './choices';
import { COLOURS, type Layer, numberText, tauColour } from './figure';
import { render } from './render';

const DOTS = 900;
const SHADES = 5;

export interface ContourOptions extends PlotOptions {
  /** Which of several variables to show, from 0. */
  variable?: number;
}

/** The samples in the complex plane of one variable, with the saddles. With one variable in all, also the curves. */
export function contour(exploration: Exploration, { variable = 0, title }: ContourOptions = {}): string {
  checkNeeds('contour', exploration, 'model');
  const { size, contours, saddles: search } = exploration;
  if (!Number.isInteger(variable) || variable < 0 || variable >= size) {
    throw new InputError(`variable must be a whole number from 0 to ${size - 1}, not ${variable}`);
  }
  const saddles = search?.saddles ?? [];
  const curves = (
    lines: Pair[][],
    label: string,
    colour: string,
    style: { dashed?: boolean; width: number },
  ): Layer[] => lines.map((points) => ({ kind: 'line', points, label, colour, isBackdrop: true, ...style }));
  const [low, high] = exploration.result.settings.tau;
  const flowed = contours.flatMap(({ tau, pieces }) => {
    if (tau === 0) return curves(pieces, 'start contour', COLOURS.grey, { width: 1 });
    const colour = low < high ? tauColour((tau - low) / (high - low)) : COLOURS.blue;
    return curves(pieces, `contour at τ = ${numberText(tau, 2)}`, colour, { width: 1 });
  });
  const layers: Layer[] = [
    ...clouds(exploration, ({ z = [] }) => z[variable]),
    ...flowed,
    ...saddles.flatMap(({ thimble = [] }) => curves(thimble, 'thimble', COLOURS.red, { width: 2 })),
    ...saddles.flatMap(({ dualThimble = [] }) =>
      curves(dualThimble, 'dual thimble', COLOURS.red, { width: 1, dashed: true }),
    ),
    // Brings the point where each dual thimble crosses the real axis into view.
    ...(size === 1
      ? saddles.map(({ origin }): Layer => ({ kind: 'line', points: [[origin[0], 0]], colour: COLOURS.grey }))
      : []),
  ];
  if (saddles.length > 0) {
    const points = saddles.map(({ z }) => ({ x: z[variable][0], y: z[variable][1] }));
    layers.push({
      kind: 'markers',
      points,
      label: 'saddle',
      colour: COLOURS.ink,
      shape: 'diamond',
      size: 11,
      hollow: true,
    });
  }
  const name = size === 1 ? 'z' : `z[${variable}]`;
  return render({
    title: title ?? 'The samples in the complex plane',
    xLabel: `Re ${name}`,
    panels: [{ yLabel: `Im ${name}`, layers }],
    // With several variables this is a projection, in which angles mean nothing, and it is often very flat.
    isPlane: size === 1,
  });
}

/** A dot for each of some samples, shaded by τ. */
function clouds({ samples, result }: Exploration, pointOf: (sample: KeptSample) => Pair): Layer[] {
  const shown = spreadOf(samples, DOTS);
  const [low, high] = result.settings.tau;
  if (low === high) return [{ kind: 'cloud', points: shown.map(pointOf), colour: COLOURS.blue, label: 'samples' }];
  const shadeOf = ({ tau }: KeptSample): number =>
    Math.min(SHADES - 1, Math.floor((SHADES * (tau - low)) / (high - low)));
  const labels = { 0: 'samples, low τ', [SHADES - 1]: 'samples, high τ' };
  return Array.from({ length: SHADES }, (_, shade) => ({
    kind: 'cloud',
    points: shown.filter((sample) => shadeOf(sample) === shade).map(pointOf),
    colour: tauColour((shade + 0.5) / SHADES),
    label: labels[shade],
  }));
}
