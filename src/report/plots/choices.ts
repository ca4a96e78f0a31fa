import { InputError } from '../../errors';
import type { Result } from '../../run/result';
import { isObject } from '../../schema';
import { suggest } from '../../suggest';
import type { Exploration } from '../explore/exploration';
import { type Estimated, estimatesOf, LOG_Z, type Row, rowsOf } from '../text';

export interface PlotOptions {
  title?: string;
}

export interface ObservableOptions extends PlotOptions {
  /** A name, or an entry of a vector, such as 'correlator[2]'. A scan also takes 'logZ'. The default is the first. */
  observable?: string;
}

export function isResult(value: unknown): value is Result {
  return isObject(value) && isObject(value.observables) && isObject(value.settings) && Array.isArray(value.warnings);
}

export function isExploration(value: unknown): value is Exploration {
  return isObject(value) && isResult(value.result) && Array.isArray(value.samples);
}

export function tauVaries({ result }: Exploration): boolean {
  return result.settings.tau[0] < result.settings.tau[1];
}

/** The range of τ, or a narrow one about a fixed τ. */
export function tauAxis(exploration: Exploration): [number, number] {
  const [low, high] = exploration.result.settings.tau;
  return tauVaries(exploration) ? [low, high] : [0.9 * low, 1.1 * high];
}

/** Tuning fixes τ where it finds basins to jump between. A program that plots against τ must not fail for that. */
function hasTauToShow(exploration: Exploration): boolean {
  const { tau, mixture } = exploration.result.settings;
  return tauVaries(exploration) || (tau[0] > 0 && mixture !== undefined);
}

const NEEDS = {
  tau: [hasTauToShow, 'a range of τ, and this run has a fixed τ: give it one'],
  range: [tauVaries, 'a range of τ, and this run has a fixed τ'],
  weights: [({ weighted }) => weighted, 'det J, which this run left out: add it with `thimble measure`'],
  model: [({ samples }) => samples.some(({ z }) => z), "the samples' z, and so the model"],
} satisfies Record<string, [(exploration: Exploration) => boolean, string]>;

export type Need = keyof typeof NEEDS;

export function meets(exploration: Exploration, ...needs: Need[]): boolean {
  return needs.every((need) => NEEDS[need][0](exploration));
}

export function checkNeeds(plot: string, exploration: Exploration, ...needs: Need[]): void {
  if (!isExploration(exploration)) throw new InputError(`plots.${plot} takes what \`await explore(…)\` gives`);
  const lacking = needs.find((need) => !meets(exploration, need));
  if (lacking) throw new InputError(`plots.${plot} needs ${NEEDS[lacking][1]}`);
}

/** A vector's bare name stands for its first entry. */
export function chosenRow(result: Estimated & Pick<Result, 'model'>, observable: string | undefined): Row {
  const rows = rowsOf(result);
  const row = rows.find(({ name }) => observable === undefined || name === observable || name === `${observable}[0]`);
  if (row) return row;
  if (observable === 'logZ' || observable === LOG_Z) {
    if (result.logZ) return chosenRow(result, LOG_Z);
    throw new InputError('this plot has no log Z to show: that takes a scan with the option logZ (--log-z)');
  }
  if (rows.length === 0) throw new InputError(`${result.model} has no observables`);
  throw new InputError(
    `there is no observable ${observable}; ${suggest(
      String(observable),
      estimatesOf(result).map(([name]) => name),
    )}`,
  );
}
