// Small lenses far from the source. Their images hold little weight, lie beside an essential singularity, and flow
// hundreds of times faster than the source does, so a flow easily loses one. SEEDS picks the integrals.
import * as tf from '@tensorflow/tfjs';
import seedrandom from 'seedrandom';
import { complex, defineModel } from '../dist/index.js';
import { report, tally } from './lens-runs.mjs';
import { seedsOr } from './support.mjs';

const COUNT = 100;

/** The weight is exp(i frequency ((x − source)²/2 + Σ strength / (1 + ((x − place)/width)²))). */
function drawLenses(random) {
  const between = (low, high) => low * (high / low) ** random();
  const sign = () => (random() < 0.5 ? -1 : 1);
  const [offset, frequency] = [sign() * between(3, 100), between(0.2, 10)];
  const origin = [0, 0, -offset, 30 * (random() - 0.5)][Math.floor(4 * random())];
  const lens = (place, width) => ({ place, width, strength: sign() * offset * width * between(0.2, 5) });
  const lenses = [lens(origin, 1)];
  if (random() < 0.4) lenses.push(lens(origin + offset * (3 * random() - 1), between(0.3, 3)));
  return { source: origin + offset, frequency, lenses };
}

function weightAt({ source, frequency, lenses }, x, y) {
  let [re, im] = [((x - source) ** 2 - y * y) / 2, (x - source) * y];
  for (const { place, width, strength } of lenses) {
    const [u, v] = [(x - place) / width, y / width];
    const [a, b] = [1 + u * u - v * v, 2 * u * v];
    [re, im] = [re + (strength * a) / (a * a + b * b), im - (strength * b) / (a * a + b * b)];
  }
  const modulus = Math.exp(-frequency * im);
  return [modulus * Math.cos(frequency * re), modulus * Math.sin(frequency * re)];
}

function modelOf({ source, frequency, lenses }) {
  const delay = (z, { place, width, strength }) => tf.div(strength, z.sub(place).div(width).square().add(1));
  return defineModel({
    name: 'far-lens',
    params: {},
    size: () => 1,
    action: (z) =>
      lenses
        .reduce((sum, lens) => sum.add(delay(z, lens)), z.sub(source).square().div(2))
        .sum()
        .mul(complex(0, -frequency)),
    observables: { x: (z) => z.sum() },
  });
}

function drawIntegral(random) {
  const integral = drawLenses(random);
  return {
    description: JSON.stringify(integral),
    model: modelOf(integral),
    features: [integral.source, ...integral.lenses.map(({ place }) => place)],
    weightAt: (x, y) => weightAt(integral, x, y),
  };
}

export default async function farLenses() {
  const rows = [];
  for (const seed of seedsOr([1, 2])) {
    const random = seedrandom(`far lenses ${seed}`);
    rows.push([seed, ...(await tally(COUNT, () => ({ ...drawIntegral(random), seed })))]);
  }
  return report('Seed', rows);
}
