import seedrandom from 'seedrandom';
import { DIGITS_ADVICE, MOST_ROUNDING, roundingAt } from '../digits';
import { Complex } from '../graph/complex';
import { blame, errorAt } from './blame';
import { endsOf } from './domains';
import { split } from './field-tensors';
import { declaredFields } from './fields';
import { boundedFields, type Layout, mapsOf, OwnValues, perVariable, variableNames } from './layout';
import { hasFields, type Fields, type ParamValues } from './model';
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

/** One look at a rounding error can fall short of another by this factor. */
const ROUNDING_MARGIN = 30;

/** How far rounding may move each value at z, where a determinant makes that more than the last digits. */
function roundingOf(recording: Recording, z: Complex[]): number[] {
  if (!recording.hasDeterminant()) return Array<number>(recording.outputs.length).fill(0);
  const evaluate = (parts: Float64Array): Complex[] =>
    recording.at(z.map((_, i) => new Complex(parts[2 * i], parts[2 * i + 1])));
  const point = Float64Array.from(z.flatMap((entry) => entry.toJSON()));
  return roundingAt(point, evaluate).map((error) => ROUNDING_MARGIN * error);
}

function lossOf(rounding: number): string | undefined {
  const error = rounding / ROUNDING_MARGIN;
  if (error <= MOST_ROUNDING) return undefined;
  return `a determinant has lost its digits, and rounding alone moves S by ${error.toPrecision(1)}: ${DIGITS_ADVICE}`;
}

/** That of S. With too few digits left, any comparison would fail, and blame the wrong thing. */
function actionRounding({ place }: Programs, action: Recording, z: Complex[]): number {
  const [rounding] = roundingOf(action, z);
  const loss = lossOf(rounding);
  if (loss) throw errorAt(place, loss);
  return rounding;
}

/** The point may be far from any sample, so this is only a remark. It explains a warm-up that gets nowhere. */
export function remarksOnDigits(action: Recording, size: number): { code: string; message: string }[] {
  const loss = action.hasDeterminant() && lossOf(roundingOf(action, testPoint(size, seedrandom('digits')))[0]);
  return loss ? [{ code: 'ill-conditioned', message: `At a test point, ${loss}.` }] : [];
}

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

/** Subsets of `count` things, such that for any two there is one that holds the first and not the second. */
function separatingSets(count: number): ((index: number) => boolean)[] {
  const bits = Array.from({ length: Math.ceil(Math.log2(count)) }, (_, bit) => bit);
  return [() => true, ...bits.flatMap((bit) => [0, 1].map((set) => (index: number) => ((index >> bit) & 1) === set))];
}

/** A contour that moves the end of a domain gives another integral, and no sample would show it. */
export function checkEnds(programs: Programs, fields: Layout): void {
  if (boundedFields(fields).length === 0) return;
  const ends = perVariable(fields, ({ domain }) => endsOf(domain));
  const contour = new Recording(ends.length, (x) => programs.fieldContour(fields, split(fields, x)));
  const at = (x: number[]): Complex[] => contour.at(x.map((entry) => new Complex(entry)));
  const inside = new OwnValues(fields).realPoint(testPoint(ends.length, seedrandom('ends')).map(({ re }) => re));
  const usualMoves = at(inside).map((z, i) => z.sub(inside[i]).abs() || 0);
  for (const side of [0, 1]) {
    for (const isChosen of separatingSets(ends.length)) {
      const isAtEnd = ends.map((pair, i) => isChosen(i) && Number.isFinite(pair[side]));
      if (!isAtEnd.includes(true)) continue;
      const x = inside.map((entry, i) => (isAtEnd[i] ? ends[i][side] : entry));
      // At the end itself a formula may have only a limit, as x log x has.
      const beside = x.map((end, i) => end + Math.sign(inside[i] - end) * Math.max(1e-15 * Math.abs(end), 1e-100));
      const images = [at(x), at(beside)];
      const stays = (z: Complex, i: number): boolean =>
        z.sub(x[i]).abs() <= 1e-9 * usualMoves[i] + 1e-14 * Math.abs(x[i]) + 1e-50;
      const moved = isAtEnd.findIndex((chosen, i) => chosen && !images.some((image) => stays(image[i], i)));
      if (moved < 0) continue;
      throw errorAt(
        programs.place,
        `the contour moves the end ${variableNames(fields)[moved]} = ${x[moved]} of a domain, ` +
          'and so gives another integral: its shift must vanish there',
      );
    }
  }
}

/** Coordinates out to here are looked at: e⁻²⁰ from an end, and e²⁰ along a half line. */
const WINDING_REACH = 20;

/** A contour that crosses the real axis outside a domain has no continuous coordinate. */
export function checkWinding({ place }: Programs, contour: Recording, fields: Layout): void {
  const maps = mapsOf(fields);
  if (!maps.some(Boolean)) return;
  const point = testPoint(maps.length, seedrandom('winding'));
  let before: Complex[] | undefined;
  for (let shift = -WINDING_REACH; shift <= WINDING_REACH; shift++) {
    const now = contour.at(point.map(({ re }, i) => new Complex(maps[i] ? re + shift : re)));
    const jumped = now.findIndex(({ im }, i) => maps[i] && before && Math.abs(im - before[i].im) > Math.PI);
    if (jumped >= 0) {
      const name = variableNames(fields)[jumped];
      throw errorAt(
        place,
        `the contour takes ${name} round an end of its domain: it may cross the real axis only inside`,
      );
    }
    before = now;
  }
}

/** The derivative of log Z then has a term from the end, which is the mean of no observable. */
function checkFixedDomains({ model, params, place }: Programs, parameter: string, moved: ParamValues): void {
  if (!hasFields(model)) return;
  const [before, after] = [params, moved].map(
    (values) => blame(`${place}, in fields`, () => declaredFields(model, values)) as Fields,
  );
  const name = Object.keys(before).find((name) => after[name] && `${before[name].domain}` !== `${after[name].domain}`);
  if (name === undefined) return;
  throw errorAt(
    place,
    `response('${parameter}') would miss that the domain of ${name} moves with ${parameter}: ` +
      `give the field a fixed domain, and scale it by ${parameter} in the action`,
  );
}

/** An action can read a parameter in ways that autodiff does not see, such as `mu === 0` or `tf.abs(mu)`. */
export function checkResponse(programs: Programs, action: Recording, parameter: string, size: number): void {
  const z = testPoint(size, seedrandom('response'));
  const rounding = actionRounding(programs, action, z);
  const isReal = typeof programs.params[parameter] === 'number';
  const value = Complex.from(programs.params[parameter]);
  const movedBy = (step: Complex): ParamValues => ({
    ...programs.params,
    [parameter]: isReal ? value.re + step.re : value.add(step).toJSON(),
  });
  const actionAt = (step: Complex): Complex =>
    new Recording(size, (point) => programs.action(point, movedBy(step))).at(z)[0];
  const [derivative] = new Recording(size, (point) => programs.derivative(parameter, point)).at(z);
  const disagrees = (step: Complex): boolean => {
    const [above, below] = [actionAt(step), actionAt(step.neg())];
    const error = actionDifference(above, below).div(step.mul(2)).sub(derivative);
    return error.abs() > 1e-6 * derivative.abs() + (1e-13 * (1 + above.abs()) + rounding) / step.abs();
  };
  // The scale on which S varies is unknown, so agreement at any of these steps will do.
  const lengths = [1e-5 * Math.max(1, value.abs()), 1e-5 * value.abs(), 1e-7].filter((length) => length > 0);
  // Only in both directions does it show that the action is holomorphic in a complex parameter.
  for (const direction of isReal ? [new Complex(1)] : [new Complex(1), new Complex(0, 1)]) {
    const steps = lengths.map((length) => direction.mul(length));
    for (const step of [steps[0], steps[0].neg()]) checkFixedDomains(programs, parameter, movedBy(step));
    if (!steps.every(disagrees)) continue;
    throw errorAt(
      programs.place,
      `response('${parameter}') disagrees with a finite difference of the action: ` +
        `use only holomorphic tfjs ops on ${parameter}, with no comparison and no dataSync()`,
    );
  }
}
