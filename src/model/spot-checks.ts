import seedrandom from 'seedrandom';
import { Complex } from '../graph/complex';
import { errorAt } from './blame';
import type { Programs } from './programs';
import { Recording } from './recording';

// Numerical checks of what a model claims, at fixed points. A value that is not finite fails no comparison here:
// it shows only that the point was ill chosen.

/** A point near the real plane, but off it, where cuts and zeros tend to lie. */
function testPoint(size: number, random: () => number): Complex[] {
  return Array.from({ length: size }, () => new Complex(0.2 + 0.6 * random(), 0.02 + 0.05 * random()));
}

/** The difference of two actions, less the multiple of 2πi that exp(−S) does not see. */
function actionDifference(a: Complex, b: Complex): Complex {
  const { re, im } = a.sub(b);
  return new Complex(re, im - 2 * Math.PI * Math.round(im / (2 * Math.PI)));
}

export interface Recordings {
  action: Recording;
  observables: Recording;
  contour?: Recording;
}

/** exp(−S) and the observables must repeat in each variable, and the contour must close. */
export function checkPeriod(programs: Programs, recordings: Recordings, size: number, period: number): void {
  const random = seedrandom('period');
  const z = testPoint(size, random);
  const fault = (what: string): Error => errorAt(programs.place, `the period is ${period}, but ${what}`);
  const differs = (difference: Complex, value: Complex): boolean => difference.abs() > 1e-8 * (1 + value.abs());
  const names = Object.keys(programs.model.observables);
  const owners = recordings.observables.shapes.flatMap(([length = 1], index) => Array(length).fill(names[index]));
  const [[action], observed, start] = [
    recordings.action.at(z),
    recordings.observables.at(z),
    recordings.contour?.at(z),
  ];

  // One variable alone shows a sign, as in cos(x/2); unequal turns of all of them leave no term unmoved.
  const turnings = [z.map((_, i) => Number(i === 0)), ...[0, 1].map(() => z.map(() => Math.ceil(7 * random())))];
  for (const turns of turnings) {
    const shifted = z.map((entry, i) => entry.add(turns[i] * period));
    if (differs(actionDifference(recordings.action.at(shifted)[0], action), action)) {
      throw fault('exp(−S) changes when a variable moves by that much');
    }
    recordings.observables.at(shifted).forEach((value, i) => {
      if (differs(value.sub(observed[i]), value)) {
        throw fault(`the observable ${owners[i]} changes when a variable moves by that much`);
      }
    });
    recordings.contour?.at(shifted).forEach((value, i) => {
      if (start && differs(value.sub(start[i]).sub(turns[i] * period), value)) {
        throw fault('the contour does not move by one period when x does');
      }
    });
  }
}

/** An action can read a parameter in ways that autodiff does not see, such as `mu === 0` or `tf.abs(mu)`. */
export function checkResponse(programs: Programs, parameter: string, size: number): void {
  const z = testPoint(size, seedrandom('response'));
  const value = programs.params[parameter];
  const actionAt = (moved: number): Complex =>
    new Recording(size, (point) => programs.action(point, { ...programs.params, [parameter]: moved })).at(z)[0];
  const [derivative] = new Recording(size, (point) => programs.derivative(parameter, point)).at(z);
  const disagrees = (step: number): boolean => {
    const [above, below] = [actionAt(value + step), actionAt(value - step)];
    const error = actionDifference(above, below)
      .div(2 * step)
      .sub(derivative);
    return error.abs() > 1e-6 * derivative.abs() + (1e-13 * (1 + above.abs())) / step;
  };
  // The scale on which S varies is unknown, so agreement at any of these steps will do.
  const steps = [1e-5 * Math.max(1, Math.abs(value)), 1e-5 * Math.abs(value), 1e-7].filter((step) => step > 0);
  if (steps.every(disagrees)) {
    throw errorAt(
      programs.place,
      `response('${parameter}') disagrees with a finite difference of the action: ` +
        `use only holomorphic tfjs ops on ${parameter}, with no comparison and no dataSync()`,
    );
  }
}
