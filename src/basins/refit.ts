// Fitting a mixture to samples. Where one ellipsoid cannot cover a basin, as in a funnel or under a heavy tail, more
// are born from the samples that it covers worst.
import { type Component, Location, type Mixture, MixtureDensity, narrowestWidth } from '../hmc/mixture';
import type { Frame } from '../linear/frame';
import { median, quantile } from '../stats/descriptive';
import { fitsInMixture } from './catalogue';
import { ellipsoidAbout, fromCurvature } from './ellipsoid';
import type { Part } from './influence';
import { REFIT } from './policy';
import { type Ellipsoid, type Sample, sized } from './sizes';
import type { Terrain } from './terrain';

/** What may change, beside the estimated size of each cell. */
export interface Freedom {
  /** Those that are fitted to their cells again. Done over and over, that would let neighbours drift. */
  reshaped?: readonly Component[];
  births?: boolean;
}

export interface Refit {
  /** The most influential first. */
  parts: Part[];
  /** Those of them that were just born, and those whose cells were found to be poorly covered. */
  newborn: Part[];
  wanting: Part[];
  /** Whether every cell got about the samples that it was meant to. */
  isBalanced: boolean;
}

/** What the mixture says of a sample. */
interface Cover {
  cell: number;
  /** The logarithms of the density of that cell's component, and of all components, each with its cell's mass. */
  own: number;
  modelled: number;
}

export function refit(
  terrain: Terrain,
  mixture: Mixture,
  samples: readonly Sample[],
  { reshaped = [], births }: Freedom,
): Refit {
  const { components } = mixture;
  const density = new MixtureDensity(mixture);
  const covers = coversOf(density, samples);
  const byCell = components.map((): number[] => []);
  covers.forEach(({ cell }, sample) => byCell[cell].push(sample));
  const fitted = (cell: number, members: number[]): Ellipsoid => {
    const { centre, precision } = ellipsoidAbout(
      terrain,
      density,
      density.frames[cell],
      members.map((sample) => samples[sample]),
    );
    return { centre, precision, basin: components[cell].basin };
  };
  const ellipsoids = components.map((component, k) =>
    reshaped.includes(component) ? fitted(k, byCell[k]) : component,
  );
  const needs = births ? influencesOfSamples(samples) : [];
  const gaps = births ? poorlyCovered(density, samples, covers, byCell, needs) : [];
  const children = gaps.slice(0, REFIT.births.most).map(({ cell, members }) => fitted(cell, members));
  if (births && gaps.length === 0) children.push(...furtherDown(terrain, density, samples, byCell, needs));
  for (const child of children) if (fitsInMixture([...ellipsoids, child])) ellipsoids.push(child);

  const masses = covers.map(({ cell }) => Math.exp(-components[cell].logBoost) / samples.length);
  const parts = sized(ellipsoids, components, samples, newCells(mixture, ellipsoids, samples, covers), masses);
  const present = (some: (Part | undefined)[]): Part[] => some.filter((part) => part !== undefined);
  return {
    parts: present(parts).sort((a, b) => b.influence - a.influence),
    newborn: present(parts.slice(components.length)),
    isBalanced: components.every(
      ({ share }, k) =>
        byCell[k].length < REFIT.imbalance.factor * Math.max(share, REFIT.imbalance.share) * samples.length,
    ),
    wanting: present(gaps.map(({ cell }) => parts[cell])),
  };
}

function coversOf(density: MixtureDensity, samples: readonly Sample[]): Cover[] {
  const { components } = density.mixture;
  const location = new Location(density.mixture);
  const masses = components.map(({ share, logBoost }) => share * Math.exp(-logBoost));
  return samples.map(({ x }) => {
    location.x.set(x);
    density.locate(location);
    const { cell, logDensity, responsibilities } = location;
    const modelled = masses.reduce((sum, mass, k) => sum + mass * responsibilities[k], 0);
    return { cell, own: logDensity + Math.log(responsibilities[cell]), modelled: logDensity + Math.log(modelled) };
  });
}

/** A sample whose own component is as it was can only pass to one that has changed. */
function newCells(
  { components, periods }: Mixture,
  ellipsoids: Ellipsoid[],
  samples: readonly Sample[],
  covers: Cover[],
): number[] {
  const density = new MixtureDensity({ periods, components: ellipsoids.map((one) => ({ ...components[0], ...one })) });
  const all = [...ellipsoids.keys()];
  const changed = all.filter((k) => ellipsoids[k] !== components[k]);
  return covers.map(({ cell, own }, sample) => {
    const isKept = ellipsoids[cell] === components[cell];
    let [best, highest] = [cell, isKept ? own : -Infinity];
    for (const k of isKept ? changed : all) {
      const logDensity = density.logDensityIn(density.frames[k], samples[sample].x);
      if (logDensity > highest) [best, highest] = [k, logDensity];
    }
    return best;
  });
}

/**
 * The cells in which some samples matter far more than the mixture allows for, by their density or by |w (O − ⟨O⟩)|, and
 * those samples. The most influential come first.
 */
function poorlyCovered(
  density: MixtureDensity,
  samples: readonly Sample[],
  covers: Cover[],
  byCell: number[][],
  needs: number[],
): { cell: number; members: number[] }[] {
  const { leastSamples, worst, gap, topHeavy, inherited, influence } = REFIT.births;
  const usualNeeds = byCell.map((own) => median(own.map((sample) => needs[sample])));
  const shortfalls = covers.map(
    ({ cell, modelled }, sample) => Math.log(needs[sample] / usualNeeds[cell]) - samples[sample].action - modelled,
  );
  // A narrow component covers its own middle too well, and that must not make its edge look bad.
  const usual = median(shortfalls);

  return byCell
    .flatMap((own, cell) => {
      if (own.length < leastSamples) return [];
      own.sort((a, b) => shortfalls[b] - shortfalls[a]);
      const at = (share: number): number => shortfalls[own[Math.floor(share * own.length)]];
      const members = own.slice(0, Math.floor(inherited * own.length));
      const need = members.reduce((sum, sample) => sum + needs[sample], 0);
      const isTopHeavy = need > topHeavy * own.reduce((sum, sample) => sum + needs[sample], 0);
      const gaps = (at(worst) - Math.max(usual, at(1 / 2))) / (gap.fixed + gap.perVariable * samples[0].x.length);
      // With so poor a cover, chains have seen only a small part of the cell, and its influence is not yet known.
      const isWanting = gaps > gap.unknown || ((isTopHeavy || gaps > 1) && need > influence);
      return isWanting ? [{ cell, need, members: clusterOf(members, density.frames[cell], samples) }] : [];
    })
    .sort((a, b) => b.need - a.need);
}

/**
 * Chains that cannot enter a neck leave no badly covered samples in it. The curvature tells all the same whether it goes
 * on: these are ellipsoids for the lowest samples of each basin's smallest component, where they are narrower than that.
 */
function furtherDown(
  terrain: Terrain,
  { frames, mixture: { components } }: MixtureDensity,
  samples: readonly Sample[],
  byCell: number[][],
  needs: number[],
): Ellipsoid[] {
  const { lowest, narrower, influence } = REFIT.births;
  return components.flatMap(({ basin, precision }, cell) => {
    if (components.some((other, k) => other.basin === basin && frames[k].logScale > frames[cell].logScale)) return [];
    const own = [...byCell[cell]].sort((a, b) => samples[a].action - samples[b].action);
    const members = own.slice(0, Math.max(REFIT.leastSamples, lowest * own.length));
    if (!(members.reduce((sum, sample) => sum + needs[sample], 0) > influence)) return [];
    const child = fromCurvature(
      terrain,
      frames[cell],
      members.map((sample) => samples[sample]),
    );
    const isNarrower = child && narrowestWidth(child.precision, precision) < narrower;
    return isNarrower ? [{ centre: child.centre, precision: child.precision, basin }] : [];
  });
}

/** They may lie on several sides of the cell. These are the ones that are most like the first, in place and in Re S. */
function clusterOf(members: number[], frame: Frame, samples: readonly Sample[]): number[] {
  const seed = samples[members[0]];
  const [from, to] = [0, 1].map(() => new Float64Array(seed.x.length));
  frame.whiten(seed.x, from);
  const distances = members.map((sample) => {
    frame.whiten(samples[sample].x, to);
    return to.reduce((sum, y, i) => sum + (y - from[i]) ** 2, (samples[sample].action - seed.action) ** 2);
  });
  const limit = quantile(distances, REFIT.births.clustered);
  return members.filter((_, k) => distances[k] <= limit);
}

function influencesOfSamples(samples: readonly Sample[]): number[] {
  const total = samples.reduce((sum, { weight }) => sum + weight, 0);
  const average = (of: (sample: Sample) => number): number =>
    samples.reduce((sum, sample) => sum + sample.weight * of(sample), 0) / total;
  const levers = samples.map(() => 1);
  for (let column = 0; column < samples[0].observables.length; column += 2) {
    const [real, imaginary] = [column, column + 1].map((index) => average(({ observables }) => observables[index]));
    const distance = ({ observables }: Sample): number =>
      Math.sqrt((observables[column] - real) ** 2 + (observables[column + 1] - imaginary) ** 2);
    const spread = average(distance);
    samples.forEach((sample, k) => (levers[k] = Math.max(levers[k], distance(sample) / spread || 0)));
  }
  return samples.map(({ weight }, k) => (weight * levers[k]) / total);
}
