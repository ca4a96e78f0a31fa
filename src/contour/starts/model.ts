import type { Contour } from '../contour';

/** The model's own `contour`, or the real plane if it has none. */
export const model: Contour = {
  name: 'model',
  map: (x, { problem }) => problem.contour?.(x) ?? x,
};
