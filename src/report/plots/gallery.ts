import type { Result } from '../../run/result';
import { isVector } from '../../stats';
import type { Exploration } from '../explore/exploration';
import { estimatesOf, LOG_Z } from '../text';
import { meets, type Need } from './choices';
import { plots } from './index';

export interface Exhibit {
  svg: string;
  /** How to read it. */
  caption: string;
}

/** A model may have hundreds. */
const SHOWN_OBSERVABLES = 6;
const SHOWN_FIELDS = 6;

const CAPTIONS = {
  contour: 'Each dot is one sample. The flow presses the contour, and so the samples, onto the thimbles.',
  learning:
    'The last point is measured. Those before it follow from the gradient, which has no sign problem, ' +
    'and so reach far below what a run could see.',
  jacobian: 'The flow stretches the contour about exponentially, and the mass m(τ) makes up for it.',
  phases: 'The sharper the peak, the milder the sign problem. A flat distribution leaves no signal.',
  windows: 'Every contour gives the same integral, so the windows must agree within their errors.',
  tauHistogram: 'Warm-up tunes W(τ) to make this flat. A gap would keep the chains from crossing.',
  history: 'A chain should cross its whole range often, and never stay put for long.',
  autocorrelation:
    'An observable’s curves are of its reweighted fluctuations, which set its error. All should die away.',
  vector: 'Each entry, with its error.',
  scan: 'Each point is an independent run.',
};

/** Every plot that this run allows. */
export function galleryOf(exploration: Exploration): Exhibit[] {
  const { result } = exploration;
  const names = Object.keys(result.observables);
  const one = (
    name: 'learning' | 'jacobian' | 'phases' | 'tauHistogram' | 'history' | 'autocorrelation',
    ...needs: Need[]
  ): Exhibit[] => (meets(exploration, ...needs) ? [{ svg: plots[name](exploration), caption: CAPTIONS[name] }] : []);
  const vectors = meets(exploration, 'weights')
    ? estimatesOf(result).flatMap(([name, one]) => (isVector(one) ? name : []))
    : [];
  const variables = result.fields?.slice(0, SHOWN_FIELDS).map(({ name }) => name) ?? [0];
  const planes = meets(exploration, 'model') ? variables : [];
  const byWindow = meets(exploration, 'range', 'weights') ? names : [];
  return [
    ...vectors
      .slice(0, SHOWN_OBSERVABLES)
      .map((observable) => ({ svg: plots.vector(result, { observable }), caption: CAPTIONS.vector })),
    ...(result.settings.contour?.history ? one('learning') : []),
    ...planes.map((variable) => ({ svg: plots.contour(exploration, { variable }), caption: CAPTIONS.contour })),
    ...byWindow
      .slice(0, SHOWN_OBSERVABLES)
      .map((observable) => ({ svg: plots.windows(exploration, { observable }), caption: CAPTIONS.windows })),
    ...one('phases', 'weights'),
    ...one('jacobian', 'range', 'weights'),
    ...one('tauHistogram', 'range'),
    ...one('history'),
    ...one('autocorrelation'),
  ];
}

export function scanGalleryOf(results: readonly Result[], over: string): Exhibit[] {
  return estimatesOf(results[0])
    .filter(([name], k) => k < 2 * SHOWN_OBSERVABLES || name === LOG_Z)
    .map(([observable]) => ({ svg: plots.scan(results, { observable, over }), caption: CAPTIONS.scan }));
}
