import { flowingForm, type FlowName, type FlowSettings, kernelForm } from '../contour/settings';
import { RunError } from '../errors';
import { originalCoordinates, whiteCoordinates } from '../hmc/mass';
import { Random } from '../hmc/random';
import { symmetryOf } from '../learning/symmetry';
import { hasReals, scatterAngles } from '../periods';
import { freshChain } from '../sampler/jobs';
import type { Sampler } from '../sampler/settings';
import { moveTo } from './anneal';
import { firstMass, normalVector, type Scales } from './curvature';
import { hasSparseMass } from './mass-matrix';
import { originOf } from './origin';
import { countFor, WALKERS } from './policy';
import { givenRange, reusesRange, type Task } from './task';
import { Walkers } from './walkers';

export const NOWHERE_FINITE = 'the action or its gradient is not finite at any starting point';

function walkerCount(task: Task): number {
  const [low] = givenRange(task.choices) ?? [0];
  return countFor(
    low > 0 && !reusesRange(task) ? [WALKERS.atGivenTau, ...WALKERS.counts] : WALKERS.counts,
    task.problem.size,
  );
}

/** Walkers at τ = 0, not yet in equilibrium: spread wider than the curvature suggests, and angles round their circle. */
export async function disperse(
  task: Task,
  flow: FlowSettings,
  scales: Pick<Scales, 'rate' | 'units'>,
  mayFlow = true,
): Promise<Walkers> {
  const { size, periods } = task.problem;
  const sampler: Sampler = {
    ...flow,
    contour: task.start,
    tau: [0, 0],
    mass: { matrix: flow.preconditioner ?? firstMass(task, scales), centre: originOf(task) },
    logMass: [0],
    tauPotential: [0],
    reweighting: [0],
    tauMass: 1,
    algorithm: 'hmc',
    integrator: 'splitting',
    ...WALKERS.dynamics,
    measureEvery: 1,
  };
  const chains = Array.from({ length: walkerCount(task) }, (_, walker) => {
    const random = Random.fromLabels('walker', task.seed, walker);
    const width = WALKERS.widths[walker % WALKERS.widths.length];
    const near = normalVector(random, size).map((y) => width * y);
    const position = periods
      ? whiteCoordinates(sampler.mass, scatterAngles(originalCoordinates(sampler.mass, near), periods, random))
      : near;
    return freshChain({ position, tau: 0, random: random.state() });
  });
  const compiled = await task.compile(mayFlow ? flowingForm(sampler) : kernelForm(sampler, size));
  const walkers = new Walkers(task.executor, compiled, sampler, chains);
  // From its first job on, warm-up has a sampler to hand over if time runs out.
  await walkers.advance(0);
  return walkers;
}

/** Walkers in equilibrium on the start contour, as far as there is one. */
export async function unflowedWalkers(task: Task, flow: FlowName, scales: Scales): Promise<Walkers> {
  const dispersed = await disperse(task, { flow, flowSteps: 0 }, scales, false);
  const { periods } = task.problem;
  if (hasSparseMass(task, dispersed) && hasReals(periods))
    dispersed.set({ symmetry: symmetryOf(task.action, periods) });
  const walkers = await moveTo(task, { walkers: dispersed, rate: scales.rate }, 0);
  if (!walkers) throw new RunError(NOWHERE_FINITE);
  return walkers;
}
