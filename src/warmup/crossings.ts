// Whether a contour has passed a singularity, or an observable has one at infinity.
import { kernelForm } from '../contour/settings';
import type { Crossing } from '../diagnose/singularities';
import { originalCoordinates } from '../hmc/mass';
import { type Component, isSlight } from '../hmc/mixture';
import type { CompiledKernel } from '../kernel/layout';
import { hasReals } from '../periods';
import { restoreSampler, type Sampler, type StoredSettings } from '../sampler/settings';
import { findCrossings, hasSingularOps, type Sweep } from '../singular/crossings';
import { heavyTails } from '../singular/tails';
import { SEARCH } from './policy';
import type { Task } from './task';

type Searching = Pick<Task, 'problem' | 'seed'>;

/** Chains in equilibrium under a sampler. */
interface Population {
  compiled: CompiledKernel;
  sampler: Sampler;
  chains: readonly { position: ArrayLike<number>; tau: number }[];
  cells?(points: Float64Array[]): Component[] | undefined;
}

function staysReal({ problem }: Searching, { tau, contour }: Pick<Sampler, 'tau' | 'contour'>): boolean {
  return tau[1] === 0 && contour === undefined && problem.model.contour === undefined;
}

function mayCross(task: Searching, sampler: Pick<Sampler, 'tau' | 'contour'>): boolean {
  return hasSingularOps(task.problem) && (task.problem.hasDeterminant || !staysReal(task, sampler));
}

/** A mixture sends chains into tails and far basins, which the weight alone would put out of their reach. */
function mayMissTail({ problem }: Searching, { mixture }: { mixture?: object }): boolean {
  return hasReals(problem.periods) && !mixture;
}

/** Up to the sampler's highest τ, the earliest first. */
export function crossingsOf(task: Searching, population: Population, margin = 0): Crossing[] {
  if (!mayCross(task, population.sampler)) return [];
  return findCrossings(task.problem, { ...sweepOf(task, population), margin });
}

/** A little more wary, for choosing a contour. One that is only just clear might fail the last search by chance. */
export function crossingsAhead(task: Searching, population: Population): Crossing[] {
  return crossingsOf(task, population, SEARCH.clearing.margin);
}

/** No other contour cures these, so they are looked for only once the sampler is chosen. */
export function tailsOf(task: Searching, population: Population): Crossing[] {
  return mayMissTail(task, population.sampler) ? heavyTails(task.problem, sweepOf(task, population)) : [];
}

/** The crossings and the tails. */
export function singularitiesOf(task: Searching, population: Population): Crossing[] {
  return [...crossingsOf(task, population), ...tailsOf(task, population)];
}

/** The half of the chains that are nearest to the highest τ show what is typical, but for those in slight basins. */
function sweepOf(task: Searching, population: Population): Sweep {
  const { compiled, sampler, chains } = population;
  const [low, tau] = sampler.tau;
  const all = chains
    .toSorted((a, b) => b.tau - a.tau)
    .map(({ position }) => originalCoordinates(sampler.mass, position));
  const highest = all.slice(0, low < tau ? Math.ceil(all.length / 2) : all.length);
  const cells = population.cells?.(highest);
  const weighty = highest.filter((_, k) => !cells || !isSlight(cells[k]));
  const points = weighty.length > 0 ? weighty : highest;
  const others = all.filter((x) => !points.includes(x));
  return {
    compiled,
    contour: sampler,
    tau,
    points,
    others,
    seed: [task.seed, low, tau, all.length].join(),
    staysReal: staysReal(task, sampler),
  };
}

/** From their starts alone. */
export async function crossingsOfSettings(
  task: Searching & Pick<Task, 'compile'>,
  settings: StoredSettings,
): Promise<Crossing[]> {
  if (!mayCross(task, settings) && !mayMissTail(task, settings)) return [];
  const sampler = restoreSampler(settings);
  return singularitiesOf(task, {
    compiled: await task.compile(kernelForm(sampler, task.problem.size)),
    sampler,
    chains: settings.starts,
  });
}

/** One that only an Euler step has leapt may go away with more of them. */
export function mayYieldToSteps([first]: readonly Crossing[]): boolean {
  return first !== undefined && first.owner === 'action' && first.tau > 0;
}
