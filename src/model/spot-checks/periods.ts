import seedrandom from 'seedrandom';
import type { Complex } from '../../graph/complex';
import { errorAt } from '../blame';
import { perVariable, variableNames } from '../layout';
import type { Programs } from '../programs';
import type { Recording } from '../recording';
import { actionDifference, testPoint } from './points';
import { actionRounding, roundingOf } from './rounding';

export interface Recordings {
  action: Recording;
  observables: Recording;
  contour?: Recording;
}

/** Angles that are tested together, and the words for them. */
interface Angles {
  /** For each variable, its period if it is one of them, and otherwise 0. */
  periods: readonly number[];
  claim: string;
  move: string;
  /** The contour's argument. */
  argument: string;
}

function anglesOf({ fields }: Programs, periods: readonly number[]): Angles[] {
  if (!fields) {
    return [{ periods, claim: `the period is ${periods[0]}`, move: 'a variable moves by that much', argument: 'x' }];
  }
  const owners = perVariable(fields, ({ name }) => name);
  return fields
    .filter(({ domain }) => domain === 'angle')
    .map(({ name }) => ({
      periods: periods.map((period, i) => (owners[i] === name ? period : 0)),
      claim: `the field ${name} is an angle`,
      move: 'it moves by 2π',
      argument: name,
    }));
}

/** exp(−S) and the observables must repeat in each angle, and the contour must close. */
export function checkPeriods(programs: Programs, recordings: Recordings, allPeriods: readonly number[]): void {
  const random = seedrandom('period');
  const z = testPoint(allPeriods.length, random);
  const differs = (difference: Complex, value: Complex, rounding = 0): boolean =>
    difference.abs() > 1e-8 * (1 + value.abs()) + rounding;
  const roundings = {
    action: actionRounding(programs, recordings.action, z),
    observed: roundingOf(recordings.observables, z),
  };
  const names = Object.keys(programs.model.observables);
  const owners = recordings.observables.shapes.flatMap(([length = 1], index) => Array(length).fill(names[index]));
  const [[action], observed, start] = [
    recordings.action.at(z),
    recordings.observables.at(z),
    recordings.contour?.at(z),
  ];

  for (const { periods, claim, move, argument } of anglesOf(programs, allPeriods)) {
    const fault = (what: string): Error => errorAt(programs.place, `${claim}, but ${what}`);
    const first = periods.findIndex(Boolean);
    // One variable alone shows a sign, as in cos(x/2); unequal turns of all of them leave no term unmoved.
    const turnings = [z.map((_, i) => Number(i === first)), ...[0, 1].map(() => z.map(() => Math.ceil(7 * random())))];
    for (const turns of turnings) {
      const shifted = z.map((entry, i) => entry.add(turns[i] * periods[i]));
      if (differs(actionDifference(recordings.action.at(shifted)[0], action), action, roundings.action)) {
        throw fault(`exp(−S) changes when ${move}`);
      }
      recordings.observables.at(shifted).forEach((value, i) => {
        if (differs(value.sub(observed[i]), value, roundings.observed[i]))
          throw fault(`the observable ${owners[i]} changes when ${move}`);
      });
      recordings.contour?.at(shifted).forEach((value, i) => {
        if (!start || !differs(value.sub(start[i]).sub(turns[i] * periods[i]), value)) return;
        if (periods[i] || !programs.fields)
          throw fault(`the contour does not move by one period when ${argument} does`);
        throw fault(`the contour of ${variableNames(programs.fields)[i]} changes when ${move}`);
      });
    }
  }
}
