// Fitting a mixture to samples. Where one ellipsoid cannot cover a basin, as in a funnel or under a heavy tail, more
// are born from the samples that it covers worst.
import { refineMass } from '../hmc/mass';
import { type Component, Location, type Mixture, MixtureDensity } from '../hmc/mixture';
import { inverseInBand, SymmetricBand } from '../linear/band';
import type { Frame } from '../linear/frame';
import { fitsInMixture } from './catalogue';
import { influencesOf, Moments, type Part } from './influence';
import { INFLUENCE, REFIT } from './policy';
import { withinCircle } from './shape';

/** Drawn with the mixture's boosts. */
export interface Sample {
  x: Float64Array;
  /** Re S. */
  action: number;
  /** |w|, in any common unit. */
  weight: number;
  observables: Float64Array;
}

type Ellipsoid = Pick<Component, 'centre' | 'precision' | 'basin'>;

export interface Refit {
  /** The most influential first. */
  parts: Part[];
  births: number;
}

/** How much may change: only the cells' estimated sizes, their shapes too, or also their number. */
export type Freedom = 'sizes' | 'shapes' | 'births';

export function refit(mixture: Mixture, samples: readonly Sample[], freedom: Freedom): Refit {
  const { components, period } = mixture;
  const density = new MixtureDensity(mixture);
  const locations = locate(density, samples);
  const fitted = (k: number, weightOf: (sample: number) => number): Ellipsoid => ({
    ...fitEllipsoid(density, density.frames[k], samples, weightOf, period),
    basin: components[k].basin,
  });
  // Dividing by the shares keeps a much visited neighbour from pulling a component over.
  const membership = (k: number, { responsibilities, cell }: Location): number =>
    responsibilities[k] < REFIT.leastResponsibility
      ? 0
      : responsibilities[k] * Math.min(1, components[k].share / components[cell].share);
  const ellipsoids: Ellipsoid[] = components.map((component, k) =>
    freedom === 'sizes' ? component : fitted(k, (sample) => membership(k, locations[sample])),
  );
  for (const { cell, members } of freedom === 'births' ? poorlyCovered(mixture, samples, locations) : []) {
    const child = fitted(cell, (sample) => Number(members.has(sample)));
    if (fitsInMixture([...ellipsoids, child])) ellipsoids.push(child);
  }

  const moved = { period, components: ellipsoids.map((ellipsoid) => ({ ...components[0], ...ellipsoid })) };
  const cells = (freedom === 'sizes' ? locations : locate(new MixtureDensity(moved), samples)).map(({ cell }) => cell);
  const masses = locations.map(({ cell }) => Math.exp(-components[cell].logBoost) / samples.length);
  const parts = sized(ellipsoids, components, samples, cells, masses);
  return { parts: parts.sort((a, b) => b.influence - a.influence), births: ellipsoids.length - components.length };
}

function locate(density: MixtureDensity, samples: readonly Sample[]): Location[] {
  return samples.map(({ x }) => {
    const location = new Location(density.mixture, x);
    density.locate(location);
    return location;
  });
}

/** A step of expectation–maximisation for a Student distribution, held back towards the shape of `frame`. */
function fitEllipsoid(
  density: MixtureDensity,
  frame: Frame,
  samples: readonly Sample[],
  weightOf: (sample: number) => number,
  period: number | undefined,
): Pick<Ellipsoid, 'centre' | 'precision'> {
  const size = frame.centre.length;
  const [white, sums, products] = [new Float64Array(size), new Float64Array(size), new SymmetricBand(size)];
  let total = REFIT.priorSamples;
  for (let i = 0; i < size; i++) products.add(i, i, total);
  samples.forEach(({ x }, sample) => {
    if (weightOf(sample) === 0) return;
    const weight = weightOf(sample) * density.pullAt(frame.whiten(x, white));
    total += weight;
    for (let i = 0; i < size; i++) {
      sums[i] += weight * white[i];
      for (let j = 0; j <= i; j++) products.add(i, j, weight * white[i] * white[j]);
    }
  });
  const covariance = new SymmetricBand(size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) covariance.add(i, j, (products.get(i, j) - (sums[i] * sums[j]) / total) / total);
  }
  const root = covariance.cholesky();
  if (!root) return { centre: frame.centre, precision: frame.precision };
  const inverse = inverseInBand(root);
  const hessian = Float64Array.from({ length: size * size }, (_, k) => inverse.get(k % size, Math.floor(k / size)));
  return {
    centre: frame.at(sums.map((sum) => sum / total)),
    precision: withinCircle(refineMass(frame.precision, hessian, REFIT.leastCurvature), period),
  };
}

/**
 * The error is least with samples at a density ∝ |w (O − ⟨O⟩)| times the one that was sampled. This finds the cells in
 * which some samples lie where jumps aim far less often than that, and those samples. The most influential come first.
 */
function poorlyCovered(
  { components }: Mixture,
  samples: readonly Sample[],
  locations: Location[],
): { cell: number; members: Set<number> }[] {
  const { leastSamples, worst, gap, inherited, influence, most } = REFIT.births;
  const all = new Moments(samples[0].observables.length);
  samples.forEach(({ observables, weight }) => all.add(observables, weight));
  const needs = samples.map(({ observables, weight }) => (weight * all.leverOf(observables)) / all.weight);
  const shortfalls = locations.map(({ cell, logDensity, responsibilities }, sample) => {
    const aimed = components.reduce((sum, { share }, k) => sum + share * responsibilities[k], 0);
    return Math.log(needs[sample] / aimed) + components[cell].logBoost - samples[sample].action - logDensity;
  });
  const byCell = components.map((): number[] => []);
  locations.forEach(({ cell }, sample) => byCell[cell].push(sample));

  return byCell
    .flatMap((own, cell) => {
      if (own.length < leastSamples) return [];
      own.sort((a, b) => shortfalls[b] - shortfalls[a]);
      const at = (share: number): number => shortfalls[own[Math.floor(share * own.length)]];
      const members = own.slice(0, Math.floor(inherited * own.length));
      const need = members.reduce((sum, sample) => sum + needs[sample], 0);
      return at(worst) - at(1 / 2) > gap && need > influence ? [{ cell, need, members: new Set(members) }] : [];
    })
    .sort((a, b) => b.need - a.need)
    .slice(0, most);
}

/** A cell with too few samples keeps what was thought of it if it is all that marks its basin, and is dropped if not. */
function sized(
  ellipsoids: Ellipsoid[],
  before: Component[],
  samples: readonly Sample[],
  cells: number[],
  masses: number[],
): Part[] {
  const tallies = ellipsoids.map(() => ({ count: 0, mass: 0, moments: new Moments(samples[0].observables.length) }));
  samples.forEach(({ observables, weight }, sample) => {
    const tally = tallies[cells[sample]];
    tally.count++;
    tally.mass += masses[sample];
    tally.moments.add(observables, weight);
  });
  const total = tallies.reduce((sum, { moments }) => sum + moments.weight, 0);
  const weights = tallies.map(({ moments }) => moments.weight / total);
  const influences = influencesOf(
    weights,
    tallies.map(({ moments }) => moments),
  );
  const isKnown = tallies.map(({ count }, k) => count >= REFIT.leastSamples && weights[k] > 0);
  return ellipsoids.flatMap(({ centre, precision, basin }, k): Part[] => {
    const place = { centre, precision, basin };
    if (isKnown[k]) {
      const influence = Math.max(influences[k], INFLUENCE.counts);
      return [{ ...place, logMass: Math.log(tallies[k].mass), weight: weights[k], influence }];
    }
    if (k >= before.length || ellipsoids.some((other, j) => other.basin === basin && (isKnown[j] || j < k))) return [];
    const { share, logBoost, weight, influence } = before[k];
    return [{ ...place, logMass: Math.log(share) - logBoost, weight, influence }];
  });
}
