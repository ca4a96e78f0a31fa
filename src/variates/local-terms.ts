// Terms in which each component of v is a low power of its own variable, or for an angle a low harmonic.
import type { ComplexArray } from '../kernel/compiled-action';
import { hasReals, isAngle, type Periods } from '../periods';
import { LOCAL } from './policy';
import type { Basis, Term } from './terms';

/** The variables that the action treats alike, and a unit for each in which they then have the same spread. */
export interface Likeness {
  classes: number[];
  units: number[];
}

function membersOf(classes: number[]): number[][] {
  const members: number[][] = [];
  classes.forEach((own, i) => (members[own] ??= []).push(i));
  return members;
}

/** With the mean and the spread of each class over some points z. */
export function basisOf({ classes, units }: Likeness, periods: Periods, points: ComplexArray[]): Basis {
  const areAngles = periods ? !hasReals(periods) || periods.map(Boolean) : false;
  const [centres, scales] = [units.flatMap(() => [0, 0]), [...units]];
  for (const members of membersOf(classes).filter(([first]) => !isAngle(periods, first))) {
    const average = (of: (value: number) => number, part: number): number =>
      members.reduce((sum, i) => points.reduce((own, z) => own + of(z[2 * i + part] / units[i]), sum), 0) /
      (members.length * points.length);
    const centre = [0, 1].map((part) => average((value) => value, part));
    const [re, im] = centre.map((mean, part) => average((value) => (value - mean) ** 2, part));
    for (const i of members) {
      [centres[2 * i], centres[2 * i + 1]] = centre.map((mean) => units[i] * mean);
      scales[i] *= Math.sqrt(re + im) || 1;
    }
  }
  return { areAngles, centres, scales };
}

/**
 * Groups of terms, from the simplest on, with no more than `most` terms in all: first their sums over each class, and
 * then each variable's own. A weight that may fall as a mere power leaves a boundary term for all but the lowest.
 */
export function localTerms({ classes }: Likeness, periods: Periods, mayFallSlowly: boolean, most: number): Term[][] {
  const ofReals = mayFallSlowly ? LOCAL.safePowers : LOCAL.powers;
  const [shared, single] = [membersOf(classes), classes.map((_, i) => [i])];
  const groups: Term[][] = [];
  let count = 0;
  for (const sets of shared.length < single.length ? [shared, single] : [single]) {
    const [angles, reals] = [true, false].map((wanted) => sets.filter(([first]) => isAngle(periods, first) === wanted));
    for (let level = 0; ; level++) {
      const group = [...termsOn(angles, LOCAL.harmonics[level]), ...termsOn(reals, ofReals[level])];
      if (group.length === 0 || count + group.length > most) break;
      groups.push(group);
      count += group.length;
    }
  }
  return groups;
}

function termsOn(sets: number[][], powers: number[] = []): Term[] {
  return powers.flatMap((power) => sets.map((variables): Term => ({ kind: 'local', power, variables })));
}
