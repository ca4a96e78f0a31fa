// Improving a sampler whose walkers cannot reach all of the weight.
import { componentsOf, evenComponentsOf, type Part } from '../basins/influence';
import { type Freedom, refit, type Refit, type Sample } from '../basins/refit';
import type { Component, Mixture } from '../hmc/mixture';
import { COLUMN, rowWidth } from '../stats/samples';
import type { Budget } from './budget';
import { followLeader } from './chart';
import { tuneMass } from './mass-matrix';
import { walkersMix } from './mixing-test';
import { HOPS, MIXING, REFINEMENT } from './policy';
import { tuneStep } from './step-size';
import type { Task } from './task';
import type { Walkers } from './walkers';

export function canGrowMixture({ problem }: Pick<Task, 'problem'>, walkers: Walkers): boolean {
  return problem.size <= REFINEMENT.upTo && !walkers.tauVaries && walkers.catalogue?.isComplete === true;
}

/** Puts measured sizes in the place of Laplace's estimates, and with few variables measured shapes too. */
export async function calibrate(task: Task, walkers: Walkers): Promise<void> {
  const { mixture } = walkers.sampler;
  if (!mixture || walkers.tauVaries) return;
  const fit = await refitted(walkers, mixture, task.problem.size <= REFINEMENT.upTo ? 'shapes' : 'sizes');
  if (fit) await adopt(task, walkers, componentsOf(fit.parts));
}

/**
 * Adds components until all that matters is covered. Meanwhile every cell gets the same share of the samples, so that
 * each round sees a little further down a neck, or out along a tail, than the last.
 */
export async function growMixture(task: Task, walkers: Walkers, budget: Budget): Promise<void> {
  const { mass, mixture } = walkers.sampler;
  const whole = { centre: mass.centre, precision: mass.matrix, basin: 0, logMass: 0, weight: 1, influence: 1 };
  let parts: Part[] | undefined;
  if (!mixture) await adopt(task, walkers, componentsOf([whole]));
  for (const round of budget.rationed(Array(REFINEMENT.rounds).keys(), 1)) {
    const fit = await refitted(walkers, walkers.sampler.mixture as Mixture, round === 0 ? 'shapes' : 'births');
    if (!fit) break;
    parts = fit.parts;
    await adopt(task, walkers, evenComponentsOf(parts));
    if (round > 0 && fit.births === 0) break;
  }
  parts = (await refitted(walkers, walkers.sampler.mixture as Mixture, 'sizes'))?.parts ?? parts;
  if (parts) await adopt(task, walkers, componentsOf(parts));
}

async function adopt(task: Task, walkers: Walkers, components: Component[]): Promise<void> {
  walkers.set({ mixture: { period: task.problem.period, components } });
  followLeader(walkers, components[0]);
  await tuneMass(task, walkers);
  await tuneStep(walkers);
}

async function refitted(walkers: Walkers, mixture: Mixture, freedom: Freedom): Promise<Refit | undefined> {
  const { perComponent, least, burnIn } = REFINEMENT.samples;
  const { size, observables } = walkers.compiled;
  const count = Math.max(perComponent * mixture.components.length, size <= REFINEMENT.upTo ? least : 0);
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
  const samples = found.map(({ x, row }): Sample => ({
    x,
    action: row[COLUMN.action],
    weight: Math.exp(row[COLUMN.logWeight] - highest),
    observables: row.subarray(COLUMN.observables),
  }));
  const fit = samples.length > 0 ? refit(mixture, samples, freedom) : undefined;
  return fit?.parts.length ? fit : undefined;
}

/** Where basins are too many to list and the walkers stay in them, hops may take them over the walls. */
export async function addHopsIfApart({ problem }: Task, walkers: Walkers): Promise<boolean> {
  if (walkers.catalogue?.isComplete !== false || walkers.sampler.hops) return false;
  if (await walkersMix(walkers.fork(), MIXING.shortest)) return false;
  walkers.set({ hops: Math.min(problem.size, HOPS.most) });
  return true;
}
