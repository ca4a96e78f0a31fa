import { createHash } from 'node:crypto';
import * as tf from '@tensorflow/tfjs';
import type { StoredFormulas } from '../graph/formulas';
import { LIMITS } from '../limits';
import { isObject } from '../schema';
import { join } from '../tensor/linear';
import { blame, errorAt } from './blame';
import { assertModel } from './define';
import { exactDerived, recordDerived } from './derived';
import type { FieldLayout } from './layout';
import type { AnyModel, ExactValues, GivenParams, ParamValues, VectorModel } from './model';
import { resolveParams } from './params';
import { Programs } from './programs';
import { Recording } from './recording';
import { placeOf } from './source';
import { checkEnds, checkWinding } from './spot-checks/ends';
import { checkPeriods, type Recordings } from './spot-checks/periods';
import { checkResponse } from './spot-checks/response';
import { remarksOnDigits } from './spot-checks/rounding';
import { variablesOf } from './variables';

/**
 * A model at given parameters, checked. `action`, `observe` and `contour` are called inside a trace, on one vector of
 * coordinates that each run over the whole line or round a circle.
 */
export interface Problem {
  model: AnyModel;
  params: ParamValues;
  size: number;
  /** How the model's own variables follow from the coordinates. Absent where they are that vector itself. */
  fields?: FieldLayout[];
  /** Set where all variables are angles. */
  period: number | undefined;
  /** Each variable's period, or 0 where it is no angle. Absent where none is one. */
  periods: readonly number[] | undefined;
  /** A vector has a `length`, and a scalar has none. */
  observables: { name: string; length?: number }[];
  derived?: StoredFormulas;
  /** A scalar. It includes the Jacobian of the maps into the fields' domains. */
  action(z: tf.Tensor): tf.Tensor;
  /** All entries of all observables, as one vector. */
  observe(z: tf.Tensor): tf.Tensor;
  contour?: (x: tf.Tensor) => tf.Tensor;
  /** About the scalar operations in its second derivative, to which the time to compile is in proportion. */
  operations: number;
  /** Whether the action takes the determinant or the inverse of a matrix. */
  hasDeterminant: boolean;
  /** Whether dS/dz has a log, a pole, an inverse, a root or another singularity at finite z. */
  singular: boolean;
  /** Whether S itself or an observable has one. */
  singularIntegrand: boolean;
  /** A SHA-256 of the action, the contour and the periods. Observables, comments and formatting do not enter. */
  actionHash: string;
  observablesHash: string;
  warnings: { code: string; message: string }[];
  exact(): ExactValues | undefined;
}

const ROUNDED_CONSTANT = {
  code: 'float32-constant',
  message:
    'The model uses a tensor that was made outside its functions, so tfjs has rounded it to 7 digits. ' +
    'Keep the numbers in a plain array, and make the tensor inside the function.',
};

/** Traces a program twice: workers, resumed runs and each step of a flow must all see the same function. */
function recordSteady(
  place: string,
  what: string,
  size: number,
  program: (z: tf.Tensor) => tf.Tensor | tf.Tensor[],
): { recording: Recording; hash: string } {
  const recording = new Recording(size, program);
  const hash = recording.hash();
  if (new Recording(size, program).hash() !== hash) {
    throw errorAt(place, `${what} changes from one call to the next: give random numbers a fixed seed`);
  }
  if (recording.hasNonFiniteConstant()) {
    throw errorAt(place, `${what} holds a constant that is NaN or infinite at these parameters`);
  }
  return { recording, hash };
}

function sha256(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex');
}

function checkedExact(
  { model, params, place }: Programs,
  observables: Problem['observables'],
  derived: Problem['derived'],
): ExactValues | undefined {
  const values = blame(`${place}, in exact`, () => (model as VectorModel).exact?.(params)) ?? undefined;
  if (values === undefined) return undefined;
  if (!isObject(values)) throw errorAt(place, 'exact must return an object of values, or undefined');
  const isPair = (value: unknown): boolean =>
    Array.isArray(value) && value.length === 2 && value.every((part) => typeof part === 'number');
  const known = observables.filter(({ name }) => Object.hasOwn(values, name));
  for (const { name, length } of known) {
    const value: unknown = values[name];
    if (
      length === undefined ? !isPair(value) : !(Array.isArray(value) && value.length === length && value.every(isPair))
    ) {
      throw errorAt(place, `the exact ${name} must be ${length === undefined ? '' : `a list of ${length} × `}[re, im]`);
    }
  }
  const finite = known.filter(({ name }) => values[name].flat().every(Number.isFinite));
  const means = Object.fromEntries(finite.map(({ name }) => [name, values[name]]));
  return { ...means, ...(derived && exactDerived(derived, observables, means)) };
}

/** Fixes a model's parameters, and checks all that can be checked before sampling. */
export function bindModel(model: AnyModel, given: GivenParams = {}): Problem {
  assertModel(model);
  const params = resolveParams(model, given);
  const place = placeOf(model);
  const complaint = blame(`${place}, in validate`, () => (model as VectorModel).validate?.(params));
  if (complaint) throw errorAt(place, String(complaint));
  const { size, fields, period, periods } = variablesOf(model, params);
  const programs = new Programs(model, params, fields);
  const action = (z: tf.Tensor): tf.Tensor => programs.action(z);
  const contour = model.contour && ((x: tf.Tensor): tf.Tensor => programs.contour(x));

  const tracedAction = recordSteady(place, 'the action', size, action);
  const tracedContour = contour && recordSteady(place, 'the contour', size, contour);
  const tracedObservables = recordSteady(place, 'an observable', size, (z) => {
    const values = programs.observables(z);
    const entries = values.reduce((total, value) => total + value.size, 0);
    if (entries <= LIMITS.observableEntries) return values;
    throw errorAt(place, `the observables have ${entries} entries, past the limit of ${LIMITS.observableEntries}`);
  });
  const recordings: Recordings = {
    action: tracedAction.recording,
    observables: tracedObservables.recording,
    contour: tracedContour?.recording,
  };
  if (periods) checkPeriods(programs, recordings, periods);
  if (fields && recordings.contour) {
    checkEnds(programs, fields);
    checkWinding(programs, recordings.contour, fields);
  }
  for (const parameter of programs.responses) checkResponse(programs, recordings.action, parameter, size);

  const observables = Object.keys(model.observables).map((name, index) => {
    const [length] = recordings.observables.shapes[index];
    return length === undefined ? { name } : { name, length };
  });
  const derived = recordDerived(programs, observables);
  const gradient = new Recording(size, (z) => tf.grad(action)(z));
  let exact: { values: ExactValues | undefined } | undefined;
  return {
    model,
    params,
    size,
    ...(fields && { fields }),
    period,
    periods,
    observables,
    derived,
    action,
    observe: (z) => join(programs.observables(z)),
    contour,
    operations: gradient.operations(),
    hasDeterminant: gradient.hasDeterminant(),
    singular: gradient.isSingular(),
    singularIntegrand: recordings.action.isSingular() || recordings.observables.isSingular(),
    actionHash: sha256([size, tracedAction.hash, tracedContour?.hash, period ?? periods]),
    observablesHash: sha256([observables, tracedObservables.hash]),
    warnings: [
      ...(Object.values(recordings).some((recording) => recording?.rounded) ? [{ ...ROUNDED_CONSTANT }] : []),
      ...remarksOnDigits(recordings.action, size),
    ],
    exact: () => (exact ??= { values: checkedExact(programs, observables, derived) }).values,
  };
}
