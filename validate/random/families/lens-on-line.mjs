import { complex } from '../complex.mjs';
import { contourMeans } from '../contour-quadrature.mjs';
import { drawFrame } from '../frame.mjs';
import { code } from '../model-file.mjs';
import { POSITION } from '../observables.mjs';

const LORENTZIAN = {
  name: 'Lorentzian',
  source: 'y.square().add(1).reciprocal()',
  at: (y) => complex(1).div(y.square().add(1)),
  limits: { singularities: [complex(0, 1), complex(0, -1)] },
};
const GAUSSIAN = {
  name: 'Gaussian',
  source: 'y.square().div(-2).exp()',
  at: (y) => y.square().mul(-0.5).exp(),
  // Further out the profile explodes, and the weight has ridges too thin for a grid to see.
  limits: { allowed: ({ re, im }) => im ** 2 - re ** 2 < 2 },
};

/** The weight is exp(i frequency ((y − offset)²/2 + strength · profile(y))). */
export function drawLineLens(draw, { frequency, strength }) {
  const profile = draw.chance(0.5) ? LORENTZIAN : GAUSSIAN;
  const offset = draw.uniform(-5, 5);
  const frame = drawFrame(draw, 1);
  const factor = complex(0, -frequency);
  const action = (y) => y.sub(offset).square().mul(0.5).add(profile.at(y).mul(strength)).mul(factor);
  const tails = [
    { from: Math.min(0, offset) - 4, angle: (-3 * Math.PI) / 4 },
    { from: Math.max(0, offset) + 4, angle: Math.PI / 4 },
  ];
  return {
    description: `A ${profile.name} lens of strength ${strength} at frequency ${frequency}, with the source at ${offset}.`,
    size: 1,
    definitions: [frame.definition],
    action: {
      source: [
        'const y = natural(z).sum();',
        code`return y.sub(${offset}).square().div(2).add(${profile.source}.mul(${strength})).mul(${factor});`,
      ],
      at: (point) => action(frame.toNatural(point)[0]),
    },
    observables: { position: POSITION },
    somewhere: frame.somewhere,
    solve(resolution) {
      const { means, coherence } = contourMeans(
        { action, tails, height: 2, ...profile.limits },
        [(y) => y],
        resolution,
      );
      return { values: { position: frame.fromNatural(means)[0] }, coherence };
    },
  };
}
