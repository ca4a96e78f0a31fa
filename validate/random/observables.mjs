// Observables that several families use. Each has its tfjs `source`, and its value `at` a real point in plain JS.
import { complex } from './complex.mjs';
import { contourMeans } from './contour-quadrature.mjs';
import { code } from './model-file.mjs';

/** The model's first variable. */
export const POSITION = { source: 'z.slice(0, 1).sum()', at: (point) => complex(point[0]) };

/** The square of the first natural variable. */
export function squareIn(frame) {
  return { source: 'natural(z).slice(0, 1).square().sum()', at: (point) => frame.toNatural(point)[0].square() };
}

/** 1/(y² + mass²) of the first natural variable: bounded on the real axis, with poles off it. */
export function propagatorIn(frame, mass) {
  return {
    source: code`natural(z).slice(0, 1).square().add(${mass} ** 2).reciprocal().sum()`,
    at: (point) => complex(1).div(denominator(frame.toNatural(point)[0], mass)),
  };
}

const denominator = (y, mass) => y.square().add(mass ** 2);

/** The numerator gets a contour of its own, since it must pass between the poles and that of Z need not. */
export function meanOfPropagator(line, mass, logIntegral, resolution) {
  const action = (y) => line.action(y).add(denominator(y, mass).log());
  const singularities = [complex(0, mass), complex(0, -mass)];
  return contourMeans({ ...line, action, singularities }, [], resolution)
    .logIntegral.sub(logIntegral)
    .exp();
}
