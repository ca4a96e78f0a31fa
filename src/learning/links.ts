// Which variables are each other's neighbours, and which pairs of them the action treats alike.
import { classCount, type Link, type Sites } from '../contour/learnt';
import type { CompiledAction } from '../kernel/compiled-action';
import { columnColours } from '../linear/ordering';
import { isAngle, type Periods } from '../periods';
import { mixed, type Reading, split } from './classes';
import { CLASSES, LINKS } from './policy';

interface Pull {
  on: number;
  by: number;
  /** The change in the slope of one variable when the other is moved, both in their own units. */
  strength: number;
  signature: number;
}

/**
 * The strongest links to earlier variables. Lattice distance is unknown, and a determinant couples all to all, so they
 * are found by how much one variable pulls on another. A finite move tells the two directions of a link apart.
 */
export function linksOf(action: CompiledAction, sites: Sites, readings: Reading[], periods?: Periods): Link[] {
  const { size, pattern } = action;
  if (!pattern && size > CLASSES.denseUpTo) return [];
  const pulls = pullsOf(action, sites, symmetricPoint(sites, readings));
  const count = classCount(sites);
  const kinds = split(
    pulls.map(({ on, by }) => sites.classes[on] * count + sites.classes[by]),
    pulls.map(({ signature }) => signature),
  );
  const groups: Pull[][] = [];
  pulls.forEach((pull, k) => (groups[kinds[k]] ??= []).push(pull));
  groups.sort(([a], [b]) => b.strength - a.strength);

  let taken = 0;
  const strongest = groups
    .filter(
      ({ 0: { strength }, length }) =>
        strength > LINKS.weakest * groups[0][0].strength && (taken += length) <= LINKS.perVariable * size,
    )
    .map((group) => group.filter(({ on, by }) => isEarlier(by, on, periods)))
    .filter((group) => group.length > 0)
    .slice(0, LINKS.mostClasses);
  return strongest.flatMap((group, kind) => group.map(({ on, by }): Link => [on, by, kind]));
}

/**
 * Angles come before real variables. Where the phase is x f(θ), lifting x by f(θ) takes it all away, and no lift of θ
 * does that.
 */
function isEarlier(one: number, other: number, periods: Periods): boolean {
  return isAngle(periods, one) === isAngle(periods, other) ? one < other : isAngle(periods, one);
}

/** The same within each class, as high off the real plane as the samples are, and beside their centre. */
function symmetricPoint({ classes, centres, scales }: Sites, readings: Reading[]): Float64Array {
  const [heights, counts] = [0, 1].map(() => new Float64Array(classCount({ classes })));
  for (const { z } of readings) {
    classes.forEach(
      (own, i) => ([heights[own], counts[own]] = [heights[own] + z[2 * i + 1] / scales[i], counts[own] + 1]),
    );
  }
  return Float64Array.from(
    classes.flatMap((own, i) => [centres[i] + LINKS.offset * scales[i], (scales[i] * heights[own]) / counts[own]]),
  );
}

function pullsOf(action: CompiledAction, { scales }: Sites, point: Float64Array): Pull[] {
  const { size, pattern } = action;
  const colours = columnColours(pattern, size);
  const { gradient } = action.evaluate(point);
  const changes = Array.from({ length: 1 + colours.reduce((most, colour) => Math.max(most, colour)) }, (_, colour) => {
    const moved = point.map((part, k) =>
      k % 2 === 0 && colours[k / 2] === colour ? part + LINKS.move * scales[k / 2] : part,
    );
    return action.evaluate(moved).gradient.map((part, k) => (part - gradient[k]) * scales[k >> 1]);
  });
  const all = [...scales.keys()];
  return all.flatMap((on) =>
    (pattern?.[on] ?? all).flatMap((by) => {
      const change = changes[colours[by]];
      const strength = Math.hypot(change[2 * on], change[2 * on + 1]);
      return by !== on && strength < Infinity ? [{ on, by, strength, signature: mixed(change, on) }] : [];
    }),
  );
}
