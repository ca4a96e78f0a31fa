// Whether a contour has passed a singularity.
import { kernelForm } from '../contour/settings';
import type { Crossing } from '../diagnose/singularities';
import { originalCoordinates } from '../hmc/mass';
import type { CompiledKernel } from '../kernel/layout';
import { restoreSampler, type Sampler, type StoredSettings } from '../sampler/settings';
import { findCrossings, hasSingularOps } from '../singular/crossings';
import type { Task } from './task';

type Searching = Pick<Task, 'problem' | 'seed'>;

/** Chains in equilibrium under a sampler. */
interface Population {
  compiled: CompiledKernel;
  sampler: Sampler;
  chains: readonly { position: ArrayLike<number>; tau: number }[];
}

function staysReal({ problem }: Searching, { tau, contour }: Pick<Sampler, 'tau' | 'contour'>): boolean {
  return tau[1] === 0 && contour === undefined && problem.model.contour === undefined;
}

function mayCross(task: Searching, sampler: Pick<Sampler, 'tau' | 'contour'>): boolean {
  return hasSingularOps(task.problem) && (task.problem.hasDeterminant || !staysReal(task, sampler));
}

/** Up to the sampler's highest τ, the earliest first. The half of the chains that are nearest to it show what is typical. */
export function crossingsOf(task: Searching, { compiled, sampler, chains }: Population): Crossing[] {
  if (!mayCross(task, sampler)) return [];
  const [low, tau] = sampler.tau;
  const all = chains
    .toSorted((a, b) => b.tau - a.tau)
    .map(({ position }) => originalCoordinates(sampler.mass, position));
  const typical = low < tau ? Math.ceil(all.length / 2) : all.length;
  const [points, others] = [all.slice(0, typical), all.slice(typical)];
  return findCrossings(task.problem, {
    compiled,
    contour: sampler,
    tau,
    points,
    others,
    seed: [task.seed, low, tau, all.length].join(),
    staysReal: staysReal(task, sampler),
  });
}

/** From their starts alone. */
export async function crossingsOfSettings(
  task: Searching & Pick<Task, 'compile'>,
  settings: StoredSettings,
): Promise<Crossing[]> {
  if (!mayCross(task, settings)) return [];
  const sampler = restoreSampler(settings);
  return crossingsOf(task, {
    compiled: await task.compile(kernelForm(sampler, task.problem.size)),
    sampler,
    chains: settings.starts,
  });
}

/** One that only an Euler step has leapt may go away with more of them. */
export function mayYieldToSteps([first]: readonly Crossing[]): boolean {
  return first !== undefined && first.owner === 'action' && first.tau > 0;
}
