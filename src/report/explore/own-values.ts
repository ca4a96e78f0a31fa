// Samples are flowed, and saddles found, in the sampler's coordinates. They are shown in the fields' own values.
import { type Layout, OwnValues } from '../../model/layout';
import type { SaddleSearch } from '../../saddles/search';
import type { Pair } from '../../stats';
import type { Exploration } from './exploration';

/** Curves are drawn only for one variable. A point at which its map overflows is left out. */
function ownCurves(own: OwnValues, curves: Pair[][]): Pair[][] {
  return curves.map((curve) => curve.map((u) => own.complex(u, 0)).filter((z) => z.every(Number.isFinite)));
}

export function saddlesInOwnValues(search: SaddleSearch, fields: Layout | undefined): SaddleSearch {
  if (!fields) return search;
  const own = new OwnValues(fields);
  const saddles = search.saddles.map(({ z, origin, thimble, dualThimble, ...rest }) => ({
    z: own.complexPoint(z),
    ...rest,
    origin: own.realPoint(origin),
    ...(thimble && { thimble: ownCurves(own, thimble) }),
    ...(dualThimble && { dualThimble: ownCurves(own, dualThimble) }),
  }));
  return { ...search, saddles };
}

export function inOwnValues(exploration: Exploration): Exploration {
  const { result, samples, contours, saddles } = exploration;
  if (!result.fields) return exploration;
  const own = new OwnValues(result.fields);
  return {
    ...exploration,
    samples: samples.map(({ x, z, ...rest }) => ({
      ...rest,
      x: own.realPoint(x),
      ...(z && { z: own.complexPoint(z) }),
    })),
    contours: contours.map(({ tau, pieces }) => ({ tau, pieces: ownCurves(own, pieces) })),
    ...(saddles && { saddles: saddlesInOwnValues(saddles, result.fields) }),
  };
}
