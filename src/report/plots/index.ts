import { autocorrelation, history, tauHistogram } from './chains';
import { contour } from './contour';
import { scan, vector, windows } from './estimates';
import { learning } from './learning';
import { jacobian, phases } from './weights';

export type { ObservableOptions, PlotOptions } from './choices';
export type { ContourOptions } from './contour';
export type { ScanPlotOptions } from './estimates';

/** Each gives an SVG document, as a string. */
export const plots = {
  contour,
  learning,
  jacobian,
  phases,
  tauHistogram,
  history,
  autocorrelation,
  windows,
  scan,
  vector,
};
