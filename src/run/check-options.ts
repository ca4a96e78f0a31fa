import * as v from 'valibot';
import { EVIDENCE } from '../diagnose/evidence';
import { InputError } from '../errors';
import { LIMITS } from '../limits';
import { coordinatesOf, type Layout } from '../model/layout';
import { checkSettings, SAMPLER_ENTRIES, tauRange } from '../sampler/settings-schema';
import {
  boolean,
  callback,
  conform,
  type Entries,
  finite,
  fromZero,
  isObject,
  kind,
  listOf,
  object,
  oneOf,
  optionsOf,
  positive,
  whole,
  word,
} from '../schema';
import { CONTOUR_CHOICES } from '../warmup/choices';
import type { Choices, Execution, Limits, AnyRunOptions } from './options';

const curve = listOf(finite, 2, LIMITS.curveValues);
const jacobianRule = kind<'jacobian'>("a list of numbers or 'jacobian'", (value) => value === 'jacobian');

export const CHOICE_ENTRIES = {
  ...SAMPLER_ENTRIES,
  contour: oneOf(CONTOUR_CHOICES),
  tau: v.lazy((value) => (Array.isArray(value) ? tauRange : fromZero)),
  trajectoryLength: positive,
  mass: positive,
  massSlope: kind("a finite number or 'fit'", (value) => value === 'fit' || Number.isFinite(value)),
  tauPotential: curve,
  reweighting: v.lazy((value) => (Array.isArray(value) ? curve : jacobianRule)),
  startingPoints: listOf(listOf(finite, 1, LIMITS.variables), 0, LIMITS.startingPoints),
} satisfies Entries<Choices>;

export const LIMIT_ENTRIES: Entries<Limits> = { trajectories: whole(1), targetError: positive, maxTime: positive };

export const EXECUTION_ENTRIES: Entries<Execution> = {
  threads: whole(1, LIMITS.threads),
  // A notebook's cells run in a context of their own, where `instanceof` cannot be relied on.
  signal: kind('an AbortSignal', (value) => isObject(value) && typeof value.throwIfAborted === 'function'),
  onProgress: callback(),
};

export const RUN_ENTRIES: Entries<AnyRunOptions> = {
  ...CHOICE_ENTRIES,
  ...LIMIT_ENTRIES,
  ...EXECUTION_ENTRIES,
  params: object(),
  seed: whole(0),
  shard: whole(0),
  chains: whole(1, LIMITS.chains),
  engine: oneOf(['wasm', 'native']),
  settings: object(),
  evidence: EVIDENCE,
  jacobian: boolean,
  controlVariates: boolean,
  logZ: boolean,
};

const OPTIONS = optionsOf({ ...RUN_ENTRIES, out: word("a folder's path") });

/** Throws an `InputError` for anything wrong in the options of a run on `size` variables. */
export function checkOptions(options: AnyRunOptions, size: number, fields?: Layout): void {
  checkOptionsAlone(options);
  const { chains = 1, settings } = options;
  if (chains * size > LIMITS.chainVariables) {
    const most = Math.floor(LIMITS.chainVariables / size);
    throw new InputError(`${chains} chains of ${size} variables take too much memory: the limit is ${most} chains`);
  }
  const stray = options.startingPoints?.find((point) => point.length !== size);
  if (stray)
    throw new InputError(
      `the starting point ${stray.join(',')} has ${stray.length} coordinates, but the model has ${size} variables`,
    );
  startingCoordinates(options, fields);
  if (settings !== undefined) checkSettings(settings, size);
}

/** Starting points are given in the model's own values, and warm-up takes them in the sampler's coordinates. */
export function startingCoordinates({ startingPoints }: Choices, fields?: Layout): number[][] | undefined {
  return startingPoints?.map((point) => coordinatesOf(fields, point, 'a starting point'));
}

/** The part of `checkOptions` that needs no model. */
export function checkOptionsAlone(options: AnyRunOptions): void {
  conform(OPTIONS, options);
  const choice = (Object.keys(CHOICE_ENTRIES) as (keyof Choices)[]).find(
    (name) => name !== 'startingPoints' && options[name] !== undefined,
  );
  if (options.settings !== undefined && choice) {
    throw new InputError(`${choice} cannot be given together with settings, which fix it: edit the settings instead`);
  }
  if (options.evidence !== undefined && options.settings === undefined) {
    throw new InputError('evidence is about the settings that it came with, so settings must be given too');
  }
  checkFlow(options);
  checkTrajectory(options);
}

function checkFlow({ flow, tau, flowSteps, lambda, algorithm, tauPotential, reweighting }: Choices): void {
  const [low, high] = Array.isArray(tau) ? tau : [tau ?? 0, tau ?? 0];
  if (flowSteps === 0 && high > 0) {
    throw new InputError(
      `with 0 flow steps nothing flows, so tau must be 0, not ${low < high ? `${low}:${high}` : high}`,
    );
  }
  if (lambda !== undefined && flow !== undefined && flow !== 'tamed') {
    throw new InputError(`lambda is for the tamed flow, and the ${flow} flow has none`);
  }
  if (low < high) {
    if (algorithm === 'metropolis') throw new InputError('metropolis runs at a fixed tau, not over a range');
  } else if (tauPotential || Array.isArray(reweighting)) {
    const name = tauPotential ? 'tauPotential' : 'reweighting';
    throw new InputError(`${name} lists values across a range of tau, so that range must be given too`);
  }
}

function checkTrajectory({ stepSize, leapfrogSteps, trajectoryLength }: Choices): void {
  if (stepSize === undefined || trajectoryLength === undefined) return;
  const steps = trajectoryLength / stepSize;
  // The slack lets a step such as 0.25/15 be written with three digits.
  if (leapfrogSteps !== undefined && Math.abs(steps / leapfrogSteps - 1) > 5e-3) {
    throw new InputError(
      `stepSize ${stepSize} × leapfrogSteps ${leapfrogSteps} is not trajectoryLength ${trajectoryLength}: give only two of them`,
    );
  }
  if (Math.round(steps) > LIMITS.leapfrogSteps) {
    throw new InputError(
      `trajectoryLength / stepSize is ${Math.round(steps)} steps, past the limit of ${LIMITS.leapfrogSteps}`,
    );
  }
}
