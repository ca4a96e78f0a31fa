// A family is { name, draw }, and `draw` makes an integral of random parameters:
// - `description`, `size`, and optionally `period` and `definitions`, for its model file;
// - `action` and each of its `observables`, as tfjs `source` and in plain JS `at` a real point;
// - `somewhere(draw)`, a point at which to compare the two;
// - `solve(resolution)`, which gives the observables' means as `values`, and the `coherence`: |Z| over the sum of the
//   moduli of the contributions to it.
import { drawsFrom } from './draws.mjs';

const RESOLUTIONS = [1, 1.4, 2, 2.8, 4, 5.6];
const TOLERANCE = 1e-8;
/** Two resolutions share some rounding errors, so their agreement proves no more than this. */
const BEST_ACCURACY = 1e-10;
/**
 * The only filter, and it knows nothing of the sampler: an integral is redrawn if its saddles cancel so well that Z is
 * under this share of the sum of their moduli, since then no choice of contour cures the sign problem.
 */
const LEAST_COHERENCE = 0.03;

/** The exact values, once two resolutions agree on them, or undefined if Z nearly vanishes. */
export function exactValues({ solve, description }) {
  let coarse = solve(RESOLUTIONS[0]);
  for (const resolution of RESOLUTIONS.slice(1)) {
    const fine = solve(resolution);
    const entries = Object.entries(fine.values).map(([name, value]) => {
      const change = value.sub(coarse.values[name]).abs() / value.abs();
      return { name, value, change };
    });
    if (entries.every(({ change }) => change < TOLERANCE)) {
      if (fine.coherence >= LEAST_COHERENCE) {
        const exact = entries.map(({ name, value, change }) => [
          name,
          { value: [value.re, value.im], accuracy: Math.max(change, BEST_ACCURACY) * value.abs() },
        ]);
        return Object.fromEntries(exact);
      }
      // A coarse grid misses the saddles and overstates the moduli, which must not cost an integral its place.
      if (fine.coherence < 1.2 * coarse.coherence) return undefined;
    }
    coarse = fine;
  }
  throw new Error(`The quadrature does not converge. ${description}`);
}

/** Families take turns. A family's draws do not depend on the others, so a name means one integral in any list. */
export function placeInRotation(seed, index, families) {
  const [family, round] = [families[index % families.length], Math.floor(index / families.length)];
  return { family, name: `${family.name}-seed${seed}-${String(round).padStart(3, '0')}` };
}

export function randomIntegral(seed, index, families) {
  const { family, name } = placeInRotation(seed, index, families);
  const draw = drawsFrom(name);
  for (let redraws = 0; redraws < 100; redraws++) {
    const integral = family.draw(draw);
    const exact = exactValues(integral);
    if (exact) return { ...integral, name, family: family.name, exact, redraws };
  }
  throw new Error(`Z nearly vanishes in every draw of ${name}.`);
}
