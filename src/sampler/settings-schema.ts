import * as v from 'valibot';
import { bridgeOfSize } from '../bridge/schema';
import { FLOW_NAMES, needsPreconditioner } from '../contour/settings';
import { InputError } from '../errors';
import type { Range } from '../hmc/curve';
import { INTEGRATOR_NAMES } from '../hmc/dynamics';
import { LIMITS } from '../limits';
import {
  boolean,
  conform,
  type Entries,
  finite,
  fromZero,
  isObject,
  listOf,
  NAME,
  numberWithin,
  oneOf,
  pairOf,
  positive,
  ruled,
  type Schema,
  whole,
  withFields,
} from '../schema';
import { controlVariatesOfSize } from '../variates/schema';
import { contourOfSize, standInOfSize, symmetryOfSize } from './learnt-schema';
import { ALGORITHMS, type StoredFactor, type StoredMixture, type StoredSettings } from './settings';

export const tauRange: Schema<Range> = ruled(
  pairOf(fromZero),
  ([low, high]) => low > high && `${NAME} runs backwards, from ${low} to ${high}: put the lower end first`,
);

/** What is both an option and a field of the settings. */
export const SAMPLER_ENTRIES = {
  flow: oneOf(FLOW_NAMES),
  flowSteps: whole(0, LIMITS.flowSteps),
  lambda: positive,
  algorithm: oneOf(ALGORITHMS),
  integrator: oneOf(INTEGRATOR_NAMES),
  stepSize: positive,
  leapfrogSteps: whole(1, LIMITS.leapfrogSteps),
  jitter: numberWithin('a number from 0 to 1', 0, 1),
  tauMass: positive,
  measureEvery: whole(1, LIMITS.idleTrajectories),
} satisfies Partial<Entries<StoredSettings>>;

/** An empty list stands for zero, and a single value for a constant. */
const curve = listOf(finite, 0, LIMITS.curveValues);

/** Settings may come from a file that was edited by hand, so nothing in them is taken on trust. */
export function checkSettings(value: unknown, size: number): asserts value is StoredSettings {
  const centre = isObject(value) && isObject(value.mass) && value.mass.centre;
  if (Array.isArray(centre) && centre.length !== size) {
    throw new InputError(`the settings are for ${centre.length} variables, but the model has ${size}`);
  }
  const [factor, point] = [factorOfSize(size), listOf(finite, size, size)];
  const entries = {
    ...SAMPLER_ENTRIES,
    lambda: v.optional(SAMPLER_ENTRIES.lambda),
    preconditioner: v.optional(factor),
    tau: tauRange,
    logMass: curve,
    tauPotential: curve,
    reweighting: curve,
    mass: withFields({ matrix: factor, centre: point }),
    mixture: v.optional(mixtureOfSize(size)),
    largestKick: v.optional(positive),
    hops: v.optional(whole(0, LIMITS.leapfrogSteps)),
    contour: v.optional(contourOfSize(size)),
    standIn: v.optional(standInOfSize(size)),
    symmetry: v.optional(symmetryOfSize(size)),
    controlVariates: v.optional(controlVariatesOfSize(size)),
    bridge: v.optional(bridgeOfSize(size)),
    starts: listOf(withFields({ position: point, tau: finite }), 1, LIMITS.chains),
    burnIn: whole(0, LIMITS.idleTrajectories),
    basinsMix: v.optional(boolean, false),
    mixingTime: v.optional(finite),
    // A slope that could not be fitted is NaN, which JSON holds as null. It steers nothing.
    massSlope: v.nullish(finite, 0),
  } satisfies Entries<StoredSettings>;
  conform(ruled(withFields(entries), incoherence), value, 'settings');
}

function mixtureOfSize(size: number): Schema<StoredMixture> {
  const component = withFields({
    centre: listOf(finite, size, size),
    precision: factorOfSize(size),
    share: positive,
    logBoost: finite,
    weight: fromZero,
    influence: fromZero,
    basin: whole(0, LIMITS.components - 1),
  });
  const fields = withFields({
    components: listOf(component, 1, LIMITS.components),
    period: v.optional(positive),
    periods: v.optional(listOf(fromZero, size, size)),
  });
  // Jumps are exact only if they aim at each component as often as its share says.
  return ruled(fields, ({ components }) => {
    const total = components.reduce((sum, { share }) => sum + share, 0);
    return Math.abs(total - 1) > 1e-9 && `the shares of ${NAME}.components must sum to 1, not ${total}`;
  });
}

/** Compiled code indexes memory by these numbers, and tests no bounds. */
function factorOfSize(size: number): Schema<StoredFactor> {
  const index = whole(0, size - 1);
  const fields = withFields({
    order: listOf(index, size, size),
    diagonal: listOf(positive, size, size),
    rows: listOf(listOf(finite, 0, size), size, size),
    columns: v.optional(listOf(listOf(index, 0, size), size, size)),
  });
  return ruled(fields, ({ order, rows, columns }) => {
    if (new Set(order).size < size) return `${NAME}.order must name each variable once`;
    for (const [i, row] of rows.entries()) {
      if (row.length > i) return `${NAME}.rows[${i}] reaches past the diagonal`;
      if (!columns) continue;
      if (columns[i].length !== row.length) return `${NAME}.columns[${i}] and rows[${i}] differ in length`;
      if (columns[i].some((column, k) => column >= (columns[i][k + 1] ?? i))) {
        return `${NAME}.columns[${i}] must ascend, and stay below ${i}`;
      }
    }
    return undefined;
  });
}

function incoherence({
  flow,
  flowSteps,
  lambda,
  preconditioner,
  algorithm,
  tau,
  starts,
  standIn,
}: StoredSettings): string | false {
  const [low, high] = tau;
  if (flowSteps === 0 && high > 0) return 'settings.flowSteps is 0, so settings.tau must be [0, 0]';
  if (flowSteps === 0 && standIn) return 'settings.standIn is for a flow, but settings.flowSteps is 0';
  if (algorithm === 'metropolis' && low < high) return 'settings.tau must be fixed for metropolis';
  if (flowSteps > 0 && flow === 'tamed' && lambda === undefined) {
    return 'settings.lambda is missing: the tamed flow needs it';
  }
  if (flowSteps > 0 && needsPreconditioner(flow) && preconditioner === undefined) {
    return `settings.preconditioner is missing: the ${flow} flow needs it`;
  }
  // A reflection at a wall may round to just outside it.
  const slack = 1e-12 * high;
  const stray = starts.findIndex((start) => start.tau < low - slack || start.tau > high + slack);
  return stray >= 0 && `settings.starts[${stray}].tau is ${starts[stray].tau}, outside settings.tau [${low}, ${high}]`;
}
