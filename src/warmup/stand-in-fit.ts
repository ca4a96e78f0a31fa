// The least-squares fit of a stand-in to samples of log |det J|.
import { STAND_IN, type StandIn, termCount } from '../contour/learnt';
import { termsOfStandIn } from '../contour/numeric';
import { regress } from '../learning/regression';
import { dot, mean, spread } from '../stats/descriptive';
import { JACOBIAN_FIT, TAU_MASS } from './policy';
import type { Task } from './task';
import { smooth } from './tau-curves';
import type { Walkers } from './walkers';

export interface Sample {
  x: Float64Array;
  tau: number;
  /** The part of log |det J| that is in the weight. */
  left: number;
}

/** What depends on τ alone is for W̃(τ) to take out. */
function detrended({ tauVaries, sampler }: Walkers, samples: Sample[]): number[] {
  const [taus, values] = [samples.map(({ tau }) => tau), samples.map(({ left }) => left)];
  const level = mean(values);
  const trend = tauVaries ? smooth(sampler.tau, taus, values, TAU_MASS.fit.degree) : () => level;
  return values.map((value, k) => value - trend(taus[k]));
}

export function spreadOf(walkers: Walkers, samples: Sample[]): number {
  return Math.sqrt(mean(detrended(walkers, samples).map((value) => value ** 2)));
}

function blank({ action, problem: { size } }: Task, { sampler }: Walkers, samples: Sample[]): StandIn {
  const coupled =
    action.pattern?.flatMap((row, i) => row.filter((j) => j < i).map((j): [number, number] => [i, j])) ?? [];
  const pairs = coupled.length <= JACOBIAN_FIT.pairsPerVariable * size ? coupled : [];
  const columns = Array.from({ length: size }, (_, i) => samples.map(({ x }) => x[i]));
  const coefficients = Array<number>(STAND_IN.tauPowers * termCount(size, pairs)).fill(0);
  return {
    pairs,
    centres: columns.map(mean),
    scales: columns.map((column) => spread(column) || 1),
    coefficients,
    bound: JACOBIAN_FIT.bound[sampler.flow === 'lifting' ? 'lifting' : 'usual'],
  };
}

/** Adds a fit of what is left. `explained` is the share of its variance that this removes, on walkers that are held out. */
export function fitted(task: Task, walkers: Walkers, samples: Sample[]): { standIn: StandIn; explained: number } {
  const old = walkers.sampler.standIn ?? blank(task, walkers, samples);
  const termsAt = termsOfStandIn(task.problem, old);
  const [low, high] = walkers.sampler.tau;
  const [middle, half] = [(low + high) / 2, (high - low) / 2 || 1];
  // In powers of (τ − middle) / half, which are nearly independent over the range.
  const powers = [...Array(walkers.tauVaries ? STAND_IN.tauPowers : 1).keys()];
  const count = termCount(task.problem.size, old.pairs);
  const rows = samples.map(({ x, tau }) => {
    const [terms, row] = [termsAt(x), new Float64Array(powers.length * count)];
    for (const power of powers) {
      const factor = ((tau - middle) / half) ** power;
      for (let k = 0; k < count; k++) row[power * count + k] = factor * terms[k];
    }
    return row;
  });
  const targets = detrended(walkers, samples);
  const kept = Math.floor((1 - JACOBIAN_FIT.heldOut) * rows.length);
  const fit = regress(rows.slice(0, kept), targets.slice(0, kept));
  // The constant term of the lowest power makes the mean zero.
  const predict = (row: Float64Array): number => dot(row, fit);
  fit[count - 1] -= mean(rows.map(predict));
  const misses = rows.slice(kept).map((row, k) => targets[kept + k] - predict(row));
  const explained = 1 - variance(misses) / variance(targets.slice(kept));

  const inPowersOfTau = Array.from({ length: count }, (_, term) => {
    const [a, b = 0, c = 0] = powers.map((power) => fit[power * count + term] / half ** power);
    return [a - b * middle + c * middle ** 2, b - 2 * c * middle, c];
  });
  const coefficients = old.coefficients.map((value, k) => value + inPowersOfTau[k % count][Math.floor(k / count)]);
  return { standIn: { ...old, coefficients }, explained };
}

function variance(values: number[]): number {
  const centre = mean(values);
  return mean(values.map((value) => (value - centre) ** 2));
}
