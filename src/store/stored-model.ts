import { basename } from 'node:path';
import type { Warning } from '../diagnose/warnings';
import { Complex, type Pair } from '../graph/complex';
import type { StoredFormulas } from '../graph/formulas';
import { Random } from '../hmc/random';
import { type FieldLayout, periodsIn } from '../model/layout';
import type { ExactValues, ParamValues } from '../model/model';
import { isSameValue, paramText } from '../model/params';
import type { Problem } from '../model/problem';
import { Recording } from '../model/recording';
import { type ModelSource, sourceOf } from '../model/source';
import type { ObservableShape } from '../stats/samples';

/** All that a run keeps of its model. Analysis needs no more than this, and so runs none of the model's code. */
export interface StoredModel {
  name: string;
  params: ParamValues;
  size: number;
  fields?: FieldLayout[];
  period?: number;
  observables: ObservableShape[];
  derived?: StoredFormulas;
  actionHash: string;
  observablesHash: string;
  /** Values at fixed points. They identify a model whose graph another version of the tracer records differently. */
  fingerprint: { action: Pair[]; observables: Pair[] };
  exact?: ExactValues;
  warnings: Warning[];
  /** Absent for a model that came from no file. A built-in model's path is the name of its file. */
  source?: ModelSource;
}

const FINGERPRINT_ROUNDING = 1e-12;

export function describeModel(problem: Problem): StoredModel {
  const { model, params, size, fields, period, observables, derived, actionHash, observablesHash, warnings } = problem;
  const found = sourceOf(model);
  const source = found?.builtIn ? { ...found, path: basename(found.path) } : found;
  const hashes = { actionHash, observablesHash, fingerprint: fingerprintOf(problem) };
  return {
    name: model.name,
    params,
    size,
    fields,
    period,
    observables,
    derived,
    ...hashes,
    exact: problem.exact(),
    warnings,
    source,
  };
}

function fingerprintOf({ size, action, observe, contour = (x) => x }: Problem): StoredModel['fingerprint'] {
  const random = Random.fromLabels('fingerprint');
  const points = [0.5, 3].map((scale) =>
    Array.from({ length: size }, () => new Complex(scale * (2 * random.uniform() - 1), 0.1 * random.uniform())),
  );
  const values = (program: Problem['action']): Pair[] => {
    const recording = new Recording(size, program);
    return points.flatMap((point) => recording.at(point).map((value) => value.toJSON()));
  };
  return { action: values((x) => action(contour(x))), observables: values(observe) };
}

/** Each variable's period, or 0. */
function periodsText({ size, period = 0, fields }: StoredModel): string {
  return String(fields ? periodsIn(fields) : Array<number>(size).fill(period));
}

/** What tells two integrals apart, in words, or nothing if they are the same. */
export function integralDifference(one: StoredModel, other: StoredModel): string | undefined {
  const shared = Object.keys(one.params).filter((name) => Object.hasOwn(other.params, name));
  const changed = shared.filter((name) => !isSameValue(one.params[name], other.params[name]));
  const isSameAction =
    one.actionHash === other.actionHash ||
    (periodsText(one) === periodsText(other) && isRetraced(one, other, 'action'));
  if (!isSameAction && one.name !== other.name) return `the model is ${one.name} against ${other.name}`;
  if (changed.length > 0) {
    return changed
      .map((name) => `${name} = ${paramText(one.params[name])} against ${paramText(other.params[name])}`)
      .join(', ');
  }
  return isSameAction ? undefined : 'the action, the contour or the period differs';
}

export function observablesDifference(one: StoredModel, other: StoredModel): string | undefined {
  const [first, second] = [one, other].map(({ observables }) =>
    observables.map(({ name, length }) => (length === undefined ? name : `${name}[${length}]`)).join(', '),
  );
  if (first !== second) return `the observables are ${first} against ${second}`;
  const isSame = one.observablesHash === other.observablesHash || isRetraced(one, other, 'observables');
  return isSame ? undefined : `the definition of one of the observables (${first}) differs`;
}

/** A constant may differ in its last bits from machine to machine. */
export function haveSameDerived(one: StoredModel, other: StoredModel): boolean {
  const digits = -Math.log10(FINGERPRINT_ROUNDING);
  const [first, second] = [one, other].map(({ derived }) =>
    JSON.stringify(derived, (_, value: unknown) => (typeof value === 'number' ? value.toPrecision(digits) : value)),
  );
  return first === second;
}

/** The same source may give another graph under a later thimble-hmc, or a constant that differs in its last bit. */
function isRetraced(one: StoredModel, other: StoredModel, part: keyof StoredModel['fingerprint']): boolean {
  if (!one.source || !other.source) return false;
  if (one.source.text !== other.source.text && !(one.source.builtIn && other.source.builtIn)) return false;
  const [first, second] = [one.fingerprint[part], other.fingerprint[part]];
  const agrees = ([re, im]: Pair, [otherRe, otherIm]: Pair): boolean =>
    [re, im, otherRe, otherIm].every(Number.isFinite) &&
    Math.hypot(re - otherRe, im - otherIm) <= FINGERPRINT_ROUNDING * Math.hypot(re, im);
  return first.length === second.length && first.every((value, index) => agrees(value, second[index]));
}
