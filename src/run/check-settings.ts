import { FLOW_NAMES } from '../contour/settings';
import { InputError } from '../errors';
import type { Range } from '../hmc/curve';
import { INTEGRATOR_NAMES } from '../hmc/dynamics';
import { LIMITS } from '../limits';
import { ALGORITHMS, type Settings, type StoredFactor, type StoredSettings } from '../sampler/settings';
import {
  boolean,
  type Check,
  finite,
  isObject,
  listOf,
  numberWhere,
  object,
  oneOf,
  optional,
  positive,
  whole,
  withFields,
} from './check-values';

export const flowTime = numberWhere('a finite number from 0 up', (value) => value >= 0);

export const tauRange: Check = (value, name) => {
  listOf(flowTime, 2)(value, name);
  const [low, high] = value as Range;
  if (low > high) throw new InputError(`${name} runs backwards, from ${low} to ${high}: put the lower end first`);
};

/** What is checked in the same way as an option and as a field of the settings. */
export const SAMPLER_CHECKS = {
  flow: oneOf(FLOW_NAMES),
  flowSteps: whole(0, LIMITS.flowSteps),
  lambda: positive,
  algorithm: oneOf(ALGORITHMS),
  integrator: oneOf(INTEGRATOR_NAMES),
  stepSize: positive,
  leapfrogSteps: whole(1, LIMITS.leapfrogSteps),
  jitter: numberWhere('a number from 0 to 1', (value) => value >= 0 && value <= 1),
  tauMass: positive,
  measureEvery: whole(1, LIMITS.idleTrajectories),
} satisfies Partial<Record<keyof Settings, Check>>;

/** An empty list stands for zero, and a single value for a constant. */
const curve = listOf(finite, 0, LIMITS.curveValues);

/** Compiled code indexes memory by these numbers, and tests no bounds. */
function factorOfSize(size: number): Check {
  return (value, name) => {
    withFields({
      order: listOf(whole(0, size - 1), size),
      diagonal: listOf(positive, size),
      rows: listOf(listOf(finite, 0, size), size),
      columns: optional(listOf(listOf(whole(0, size - 1), 0, size), size)),
    })(value, name);
    const { order, rows, columns } = value as StoredFactor;
    if (new Set(order).size < size) throw new InputError(`${name}.order must name each variable once`);
    rows.forEach((row, i) => {
      if (row.length > i) throw new InputError(`${name}.rows[${i}] reaches past the diagonal`);
      if (!columns) return;
      if (columns[i].length !== row.length)
        throw new InputError(`${name}.columns[${i}] and rows[${i}] differ in length`);
      if (!columns[i].every((column, k) => column < (columns[i][k + 1] ?? i))) {
        throw new InputError(`${name}.columns[${i}] must ascend, and stay below ${i}`);
      }
    });
  };
}

/** Settings may come from a file that was edited by hand, so nothing in them is taken on trust. */
export function checkSettings(value: unknown, size: number): asserts value is StoredSettings {
  object(value, 'settings');
  const { mass } = value as Record<string, unknown>;
  if (isObject(mass) && Array.isArray(mass.centre) && mass.centre.length !== size) {
    throw new InputError(`the settings are for ${mass.centre.length} variables, but the model has ${size}`);
  }
  const factor = factorOfSize(size);
  const point = listOf(finite, size);
  withFields({
    ...SAMPLER_CHECKS,
    lambda: optional(SAMPLER_CHECKS.lambda),
    preconditioner: optional(factor),
    tau: tauRange,
    logMass: curve,
    tauPotential: curve,
    reweighting: curve,
    mass: withFields({ matrix: factor, centre: point }),
    starts: listOf(withFields({ position: point, tau: finite }), 1, LIMITS.chains),
    burnIn: whole(0, LIMITS.idleTrajectories),
    basinsMix: boolean,
    mixingTime: optional(finite),
    // A slope that could not be fitted is NaN, which JSON holds as null. It steers nothing.
    massSlope: (slope, name) => optional(finite)(slope ?? undefined, name),
  } satisfies Record<keyof Settings, Check>)(value, 'settings');
  checkCoherence(value as StoredSettings);
}

function checkCoherence({ flow, flowSteps, lambda, preconditioner, algorithm, tau, starts }: StoredSettings): void {
  const [low, high] = tau;
  if (flowSteps === 0 && high > 0) throw new InputError('settings.flowSteps is 0, so settings.tau must be [0, 0]');
  if (algorithm === 'metropolis' && low < high) throw new InputError('settings.tau must be fixed for metropolis');
  if (flowSteps > 0 && flow === 'tamed' && lambda === undefined) {
    throw new InputError('settings.lambda is missing: the tamed flow needs it');
  }
  if (flowSteps > 0 && flow === 'preconditioned' && preconditioner === undefined) {
    throw new InputError('settings.preconditioner is missing: the preconditioned flow needs it');
  }
  // A reflection at a wall may round to just outside it.
  const slack = 1e-12 * high;
  const stray = starts.findIndex((start) => start.tau < low - slack || start.tau > high + slack);
  if (stray >= 0) {
    throw new InputError(
      `settings.starts[${stray}].tau is ${starts[stray].tau}, outside settings.tau [${low}, ${high}]`,
    );
  }
}
