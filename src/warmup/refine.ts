// Improving a sampler whose walkers cannot reach all of the weight.
import { componentsByCount, componentsOf } from '../basins/influence';
import { type Freedom, refit, type Refit } from '../basins/refit';
import type { Sample } from '../basins/sizes';
import type { Component, Mixture } from '../hmc/mixture';
import { workPerTrajectory } from '../sampler/work';
import { COLUMN, rowWidth } from '../stats/samples';
import type { Budget } from './budget';
import { terrainOf } from './chart';
import { tuneMass } from './mass-matrix';
import { walkersMix } from './mixing-test';
import { HOPS, MIXING, REFINEMENT } from './policy';
import { followLeader } from './resettle';
import { tuneStep } from './step-size';
import type { Task } from './task';
import type { Walkers } from './walkers';

export function canGrowMixture({ problem }: Pick<Task, 'problem'>, walkers: Walkers): boolean {
  return (
    problem.size <= REFINEMENT.upTo &&
    !walkers.tauVaries &&
    !walkers.hasGrownMixture &&
    walkers.catalogue?.isComplete === true
  );
}

/** Puts measurements in the place of Laplace's estimates: of each basin's size, and with few variables of its shape. */
export async function calibrate(task: Task, walkers: Walkers): Promise<void> {
  const { components = [] } = walkers.sampler.mixture ?? {};
  if (components.length === 0 || walkers.tauVaries || walkers.hasGrownMixture) return;
  const reshaped = task.problem.size <= REFINEMENT.upTo ? components : [];
  const fit = await refitted(task, walkers, REFINEMENT.samples.open * components.length, { reshaped });
  await settle(task, walkers, fit);
}

/**
 * Adds components until all that matters is covered. Meanwhile the samples go to the newest cells, however little they
 * weigh, so that each round sees further down a neck, or out along a tail, than the last.
 */
export async function growMixture(task: Task, walkers: Walkers, budget: Budget): Promise<void> {
  const { mass, mixture } = walkers.sampler;
  const { open, settled } = REFINEMENT.samples;
  const whole = { centre: mass.centre, precision: mass.matrix, basin: 0, logMass: 0, weight: 1, influence: 1 };
  if (!mixture) await adopt(task, walkers, componentsOf([whole]));
  let [young, count, isReview] = [componentsIn(walkers), open * componentsIn(walkers).length, false];
  let fit: Refit | undefined;
  let [work, repeats] = [0, 0];
  for (const round of budget.rationed(Array(REFINEMENT.rounds).keys(), 1)) {
    work += count * workPerTrajectory(walkers.compiled, { ...walkers.sampler, measureEvery: 1 });
    if (round > 0 && work > REFINEMENT.mostWork) break;
    const next = await refitted(task, walkers, count, { reshaped: young, births: round > 0 });
    if (!next) break;
    const { parts, newborn, wanting, isBalanced } = (fit = next);
    // It ends only when a review of all cells finds nothing.
    if (isReview && newborn.length === 0 && (isBalanced || ++repeats > REFINEMENT.repeats)) break;
    isReview = newborn.length === 0;
    const counts = parts.map((part) => (isReview || newborn.includes(part) || wanting.includes(part) ? open : settled));
    await adopt(task, walkers, componentsByCount(parts, counts));
    young = componentsIn(walkers).filter((_, k) => newborn.includes(parts[k]));
    count = counts.reduce((sum, own) => sum + own);
  }
  await settle(task, walkers, fit);
  walkers.hasGrownMixture = true;
  // Where it had to stop early, about as much lies beyond the furthest cell as in it.
  const beyond = fit?.newborn.length ? Math.min(...fit.newborn.map(({ influence }) => influence)) : 0;
  walkers.catalogue &&= { ...walkers.catalogue, lostInfluence: walkers.catalogue.lostInfluence + beyond };
}

/** Gives each cell its share. One whose size was far off has drawn in all the walkers, and is measured again. */
async function settle(task: Task, walkers: Walkers, first: Refit | undefined): Promise<void> {
  for (let [fit, round] = [first, 0]; fit; round++) {
    await adopt(task, walkers, componentsOf(fit.parts));
    if ((fit.isBalanced && fit.newborn.length === 0) || round > REFINEMENT.repeats) return;
    fit = await refitted(task, walkers, REFINEMENT.samples.settled * fit.parts.length, {});
  }
}

function componentsIn({ sampler }: Walkers): Component[] {
  return sampler.mixture?.components ?? [];
}

async function adopt(task: Task, walkers: Walkers, components: Component[]): Promise<void> {
  walkers.set({ mixture: { periods: task.problem.periods, components } });
  followLeader(walkers, components[0]);
  if (task.problem.size > REFINEMENT.upTo) await tuneMass(task, walkers);
  await tuneStep(walkers);
}

async function refitted(task: Task, walkers: Walkers, wanted: number, freedom: Freedom): Promise<Refit | undefined> {
  const { least, burnIn } = REFINEMENT.samples;
  const { size, observables } = walkers.compiled;
  const count = Math.max(wanted, size <= REFINEMENT.upTo ? least : 0);
  const measuring = walkers.fork({ measureEvery: 1 });
  await measuring.advance(burnIn);
  const { rows, configurations } = await measuring.advance(Math.ceil(count / walkers.count), {
    measure: 'withJacobian',
    keepConfigurations: true,
  });
  walkers.chains = measuring.chains;

  const width = rowWidth(observables);
  const found = rows.flatMap((own, walker) =>
    Array.from({ length: own.length / width }, (_, k) => ({
      x: configurations[walker].subarray(k * size, (k + 1) * size),
      row: own.subarray(k * width, (k + 1) * width),
    })).filter(({ row }) => row.every(Number.isFinite)),
  );
  const highest = found.reduce((most, { row }) => Math.max(most, row[COLUMN.logWeight]), -Infinity);
  const terrain = terrainOf(task, walkers);
  // A part of |det J| may be sampled too, and the rows have only Re S.
  const slopes = (walkers.sampler.contour ?? walkers.sampler.standIn) && terrain.slopes(found.map(({ x }) => x));
  const samples = found.map(({ x, row }, k): Sample => ({
    x,
    action: slopes?.[k].value ?? row[COLUMN.action],
    weight: Math.exp(row[COLUMN.logWeight] - highest),
    observables: row.subarray(COLUMN.observables),
  }));
  const fit = samples.length > 0 ? refit(terrain, walkers.sampler.mixture as Mixture, samples, freedom) : undefined;
  return fit?.parts.length ? fit : undefined;
}

/** Where basins are too many to list and the walkers stay in them, hops may take them over the walls. */
export async function addHopsIfApart({ problem }: Task, walkers: Walkers): Promise<boolean> {
  if (walkers.catalogue?.isComplete !== false || walkers.sampler.hops) return false;
  if (await walkersMix(walkers.fork(), MIXING.shortest)) return false;
  walkers.set({ hops: Math.min(problem.size, HOPS.most) });
  return true;
}
