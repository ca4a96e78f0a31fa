import { STAND_IN, type StandIn, termCount } from '../../contour/learnt';
import { termsOfStandIn } from '../../contour/numeric';
import { regress } from '../../learning/regression';
import { workOf } from '../../sampler/work';
import { clamp, mean, spread } from '../../stats/descriptive';
import { COLUMN, rowWidth } from '../../stats/samples';
import type { Budget } from '../budget';
import { tuneMass } from '../mass-matrix';
import { JACOBIAN_FIT, LEARNING, rounded, TAU_MASS } from '../policy';
import type { Stage } from '../stage';
import { tuneStep } from '../step-size';
import type { Task } from '../task';
import { smooth } from '../tau-curves';
import type { Walkers } from '../walkers';
import type { Placed } from './placement';

interface Sample {
  x: Float64Array;
  tau: number;
  /** The part of log |det J| that is in the weight. */
  left: number;
}

/** Where a flow's |det J| spreads the weights, moves an estimate of it into the sampled action. */
export const standIn: Stage<Task & Placed, Placed> = {
  name: 'stand-in',
  async run(state, budget) {
    const { walkers: before, problem } = state;
    const unchanged = { found: { walkers: before } };
    if (before.sampler.flowSteps === 0 || problem.size < LEARNING.fewestVariables) return unchanged;
    const first = spreadOf(before, await samplesOf(before.fork(), JACOBIAN_FIT.firstLook));
    const walkers = first > JACOBIAN_FIT.narrow ? await withStandIn(state, before, budget.forEvidence()) : undefined;
    if (!walkers) return unchanged;
    const last = spreadOf(walkers, await samplesOf(walkers, JACOBIAN_FIT.firstLook));
    return { found: { walkers }, saw: `log |w| spreads by ${rounded(last)}, down from ${rounded(first)}` };
  },
};

/** Each fit draws the walkers towards where |det J| is large, and the next one learns what is there. */
async function withStandIn(task: Task, from: Walkers, budget: Budget): Promise<Walkers | undefined> {
  const { rounds, samples: wanted, worthwhile } = JACOBIAN_FIT;
  const { trajectory, measurement } = workOf(from.compiled, from.sampler);
  const count = clamp(wanted.work / (trajectory + measurement), wanted.least, wanted.most);
  let walkers = from.fork();
  for (const round of budget.rationed(Array(rounds).keys())) {
    const samples = await samplesOf(walkers, count);
    const { standIn: next, explained } = fitted(task, walkers, samples);
    if (round === 0 && !(explained > worthwhile)) return undefined;
    if (!(explained > 0)) break;
    walkers = await walkers.forkOnKernel(task, { standIn: next });
    await walkers.advance(JACOBIAN_FIT.settling);
    await tuneMass(task, walkers);
    await tuneStep(walkers);
  }
  return walkers.sampler.standIn && walkers;
}

/** Walker by walker. */
async function samplesOf(walkers: Walkers, count: number): Promise<Sample[]> {
  const { size, observables } = walkers.compiled;
  const [measuring, width] = [walkers.fork({ measureEvery: 1 }), rowWidth(observables)];
  const each = Math.ceil(count / walkers.count);
  const { rows, configurations } = await measuring.advance(each, { measure: 'withJacobian', keepConfigurations: true });
  walkers.chains = measuring.chains;
  const samples = rows.flatMap((own, walker) =>
    Array.from({ length: each }, (_, k) => ({
      x: configurations[walker].subarray(k * size, (k + 1) * size),
      tau: own[k * width + COLUMN.tau],
      left: own[k * width + COLUMN.logWeight],
    })),
  );
  // A basin's boost is in the weight too, and is no part of the Jacobian.
  const cells = walkers.cells(samples.map(({ x }) => x));
  return samples
    .map((sample, k) => ({ ...sample, left: sample.left + (cells?.[k].logBoost ?? 0) }))
    .filter(({ left }) => Number.isFinite(left));
}

/** What depends on τ alone is for W̃(τ) to take out. */
function detrended({ tauVaries, sampler }: Walkers, taus: number[], values: number[]): number[] {
  const level = mean(values);
  const trend = tauVaries ? smooth(sampler.tau, taus, values, TAU_MASS.fit.degree) : () => level;
  return values.map((value, k) => value - trend(taus[k]));
}

function spreadOf(walkers: Walkers, samples: Sample[]): number {
  const [taus, values] = [samples.map(({ tau }) => tau), samples.map(({ left }) => left)];
  return Math.sqrt(mean(detrended(walkers, taus, values).map((value) => value ** 2)));
}

function blank({ action, problem: { size } }: Task, samples: Sample[]): StandIn {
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
    bound: JACOBIAN_FIT.bound,
  };
}

/** Adds a fit of what is left. `explained` is the share of its variance that this removes, on walkers that are held out. */
function fitted(task: Task, walkers: Walkers, samples: Sample[]): { standIn: StandIn; explained: number } {
  const old = walkers.sampler.standIn ?? blank(task, samples);
  const termsAt = termsOfStandIn(task.problem, old);
  const [low, high] = walkers.sampler.tau;
  const [middle, half] = [(low + high) / 2, (high - low) / 2 || 1];
  // In powers of (τ − middle) / half, which are nearly independent over the range.
  const powers = [...Array(walkers.tauVaries ? STAND_IN.tauPowers : 1).keys()];
  const rows = samples.map(({ x, tau }) => {
    const terms = [...termsAt(x)];
    return Float64Array.from(powers.flatMap((power) => terms.map((term) => term * ((tau - middle) / half) ** power)));
  });
  const taus = samples.map(({ tau }) => tau);
  const targets = detrended(
    walkers,
    taus,
    samples.map(({ left }) => left),
  );
  const kept = Math.floor((1 - JACOBIAN_FIT.heldOut) * rows.length);
  const fit = regress(rows.slice(0, kept), targets.slice(0, kept));
  // The constant term of the lowest power makes the mean zero.
  const count = old.coefficients.length / STAND_IN.tauPowers;
  const predict = (row: Float64Array): number => row.reduce((sum, term, m) => sum + term * fit[m], 0);
  fit[count - 1] -= mean(rows.map(predict));
  const misses = rows.slice(kept).map((row, k) => targets[kept + k] - predict(row));
  const explained = 1 - variance(misses) / variance(targets.slice(kept));

  const inPowersOfTau = (term: number): number[] => {
    const [a, b = 0, c = 0] = powers.map((power) => fit[power * count + term] / half ** power);
    return [a - b * middle + c * middle ** 2, b - 2 * c * middle, c];
  };
  const coefficients = old.coefficients.map((value, k) => value + inPowersOfTau(k % count)[Math.floor(k / count)]);
  return { standIn: { ...old, coefficients }, explained };
}

function variance(values: number[]): number {
  const centre = mean(values);
  return mean(values.map((value) => (value - centre) ** 2));
}
