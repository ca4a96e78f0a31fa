// Fitting a flow's own parameters: its unit of time, its preconditioner, or Λ.
import { INFLUENCE } from '../basins/policy';
import { climbAt, localRate } from '../basins/rate';
import { type FlowName, needsPreconditioner } from '../contour/settings';
import { restoreSampler } from '../sampler/settings';
import { median, norm } from '../stats/descriptive';
import { annealTo, FlowFailure, type Flowing, moveSafelyTo, moveTo, nextTau } from './anneal';
import type { Budget } from './budget';
import { terrainOf } from './chart';
import { hessianPoints, preconditionerAt, type Scales, typicalRate } from './curvature';
import { disperse, NOWHERE_FINITE } from './disperse';
import { earlierStart } from './first-tau';
import { ANNEALING, FLOW, rounded } from './policy';
import type { Task } from './task';
import type { Walkers } from './walkers';

/** Makes walkers at a flow's first τ, when they are asked for. */
export type Variant = () => Promise<Flowing>;

const NO_FLOW_HOLDS =
  'the flow overflows or overshoots however short it is: shift the variables so that the saddles lie near 0, or try another --flow';

async function atFirstTau(task: Task, from: Flowing, budget: Budget): Promise<Flowing> {
  const { rate } = from;
  const lowest = [task.choices.tau ?? []].flat().find((tau) => tau > 0) ?? Infinity;
  const at = (tau: number): Promise<Walkers | undefined> =>
    moveSafelyTo(
      { ...task, isPassing: tau < lowest && lowest < Infinity },
      from,
      { tau: Math.min(lowest, tau), steps: 1 },
      budget,
    );
  const [before] = from.walkers.sampler.tau;
  // A new unit of time may call for a long stride, over which basins cannot be followed. Annealing takes short ones.
  const longest = before > 0 && from.walkers.sampler.mixture ? nextTau(before, rate) : Infinity;
  const first = Math.min(ANNEALING.first / rate, longest);
  for (let tau = first; tau * rate > ANNEALING.retreat.least; tau /= ANNEALING.retreat.factor) {
    const walkers = await at(rounded(tau));
    if (!walkers) continue;
    const earlier = before > 0 ? undefined : earlierStart(task, walkers);
    return { walkers: (earlier && (await at(earlier))) || walkers, rate };
  }
  throw new FlowFailure((await moveTo(task, from, 0)) ? NO_FLOW_HOLDS : NOWHERE_FINITE);
}

/** The flow's rate in the fastest basin of lasting weight, where there are several. Ripples are fast too, but fade. */
function fastestBasin(task: Task, walkers: Walkers): number {
  const { mixture, preconditioner } = walkers.sampler;
  const terrain = terrainOf(task, walkers);
  const weighty = mixture?.components.filter(({ influence }) => influence >= INFLUENCE.weighty) ?? [];
  const rates = weighty.map(({ centre, influence }) => {
    const z = terrain.flowed(centre);
    const rate = localRate(task.action, z, preconditioner);
    // The climb dies away no faster than exp(−2 rate τ), so the floor has at least this far to go.
    const riseToCome = climbAt(task.action, z, preconditioner) / (2 * rate);
    return influence * Math.exp(-riseToCome) < INFLUENCE.weighty / 2 ? 0 : rate;
  });
  return Math.max(0, ...rates);
}

/** The variants of a flow that are worth annealing, the likeliest first. */
export async function variantsOf(task: Task, scales: Scales, flow: FlowName, budget: Budget): Promise<Variant[]> {
  if (needsPreconditioner(flow)) return [() => preconditioned(task, scales, flow, budget)];
  const { action, choices, problem } = task;
  const begin = (walkers: Walkers, rate: number): Promise<Flowing> => atFirstTau(task, { walkers, rate }, budget);
  const firstLambda = choices.lambda ?? FLOW.firstLambda * Math.sqrt(problem.size * scales.rate);
  const lambda = flow === 'tamed' ? firstLambda : undefined;
  const first = await begin(await disperse(task, { flow, flowSteps: 0, lambda }, scales), scales.rate);

  const points = await first.walkers.flowed(hessianPoints(task));
  const found = Math.max(typicalRate(action, points), fastestBasin(task, first.walkers) / FLOW.fastestBasin);
  const rate = found > scales.rate / FLOW.implausibleRate && found < Infinity ? found : scales.rate;
  if (flow !== 'tamed' || choices.lambda !== undefined) {
    const isSameRate = Math.abs(Math.log(rate / scales.rate)) < FLOW.rateTolerance;
    return [async () => (isSameRate ? first : begin(first.walkers, rate))];
  }
  const gradient = Math.max(median(points.map((z) => norm(action.evaluate(z).gradient))) || 0, Math.sqrt(rate));
  return FLOW.tamings.map(
    (taming) => () => begin(first.walkers.fork({ lambda: rounded(gradient * Math.sqrt(taming)) }), rate),
  );
}

/** The preconditioner makes the rate 1, but for a basin that is much faster than the rest. */
async function preconditioned(task: Task, scales: Scales, flow: FlowName, budget: Budget): Promise<Flowing> {
  const begin = (walkers: Walkers): Promise<Flowing> => atFirstTau(task, { walkers, rate: 1 }, budget);
  const given = task.reused && restoreSampler(task.reused.settings).preconditioner;
  const preconditioner = given ?? preconditionerAt(task, scales);
  const first = await begin(await disperse(task, { flow, flowSteps: 0, preconditioner }, scales));
  // Early on, the lifting flow leaves the walkers far wider than the weight. A fit to them would slow the soft modes.
  if (given || flow === 'lifting') return first;
  // The Hessian that matters is the one near the thimbles, which a first annealing finds.
  const near = await annealTo(...inMainBasin(task, first), FLOW.preconditionerTime, budget).catch((error: unknown) => {
    if (error instanceof FlowFailure) return first.walkers;
    throw error;
  });
  const refined = preconditionerAt(task, scales, await near.flowed(hessianPoints(task)));
  const second = await begin(first.walkers.fork({ preconditioner: refined }));
  const rate = fastestBasin(task, second.walkers) / FLOW.fastestBasin;
  return Math.log(rate) > FLOW.rateTolerance ? atFirstTau(task, { walkers: second.walkers, rate }, budget) : second;
}

/** Where one basin has nearly all the weight, walkers that only look for the typical Hessian can leave out the rest. */
function inMainBasin(task: Task, { walkers: all, rate }: Flowing): [Task, Flowing] {
  const { mixture } = all.sampler;
  if (mixture && mixture.components[0].weight < FLOW.dominant) return [task, { walkers: all, rate }];
  const walkers = all.fork({ mixture: undefined });
  walkers.replace(all.cells()?.map((cell) => cell === mixture?.components[0]) ?? []);
  return [
    { ...task, keepsCatalogue: true },
    { walkers, rate },
  ];
}
