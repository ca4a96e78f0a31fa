// Lenses too weak for a second real image. Their complex images are thimbles of little weight that the flow comes to
// late, and on which it is stiff. The source alone is nearly Gaussian, so control variates make the error small enough
// to show one that is lost. SEEDS picks the integrals.
import seedrandom from 'seedrandom';
import { complex, defineModel } from '../dist/index.js';
import { report, tally } from './lens-runs.mjs';
import { seedsOr } from './support.mjs';

const COUNT = 200;

/**
 * `at` takes the two parts of z². The weight falls by about e to the `tilt` from the real line to the height 1, where
 * the complex images lie.
 */
const PROFILES = [
  {
    name: '1/(1 + x²)',
    of: (square) => square.add(1).reciprocal(),
    at: (re, im) => [1 + re, -im].map((part) => part / ((1 + re) ** 2 + im ** 2)),
    frequency: [1, 20],
    tilt: [5, 25],
  },
  {
    name: 'exp(−x²/2)',
    of: (square) => square.div(-2).exp(),
    at: (re, im) => [Math.cos(im / 2), -Math.sin(im / 2)].map((part) => part * Math.exp(-re / 2)),
    frequency: [0.15, 3],
    tilt: [1.5, 7],
  },
];

/** The weight is exp(i frequency ((x − source)²/2 + strength × profile)). */
function drawIntegral(profile, random) {
  const between = (low, high) => low * (high / low) ** random();
  const frequency = between(...profile.frequency);
  const source = between(...profile.tilt) / frequency;
  const strength = (random() < 0.5 ? -1 : 1) * source * between(0.03, 0.8);
  const delay = (z) => z.sub(source).square().div(2).add(profile.of(z.square()).mul(strength));
  return {
    description: JSON.stringify({ source, strength, frequency }),
    seed: Math.floor(1e6 * random()),
    model: defineModel({
      name: 'weak-lens',
      params: {},
      size: () => 1,
      action: (z) => delay(z).sum().mul(complex(0, -frequency)),
      observables: { x: (z) => z.sum() },
    }),
    features: [0, source],
    weightAt(x, y) {
      const lens = profile.at(x * x - y * y, 2 * x * y);
      const [re, im] = [((x - source) ** 2 - y * y) / 2 + strength * lens[0], (x - source) * y + strength * lens[1]];
      return [Math.cos(frequency * re), Math.sin(frequency * re)].map((part) => part * Math.exp(-frequency * im));
    },
  };
}

export default async function weakLenses() {
  const rows = [];
  for (const seed of seedsOr([1])) {
    for (const profile of PROFILES) {
      const random = seedrandom(`weak lenses ${profile.name} ${seed}`);
      rows.push([profile.name, ...(await tally(COUNT, () => drawIntegral(profile, random)))]);
    }
  }
  return report('Lens', rows);
}
