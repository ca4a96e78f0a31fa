import { INFLUENCE } from '../basins/policy';
import type { Mixing } from '../diagnose/mixing';
import type { Crossing } from '../diagnose/singularities';
import type { Range } from '../hmc/curve';
import type { Budget } from './budget';
import { losesBasin } from './chart';
import { mayYieldToSteps } from './crossings';
import { isTroubled, type Pilot } from './pilot-run';
import { EULER, MIXING, PILOT } from './policy';
import { canGrowMixture } from './refine';
import type { Task } from './task';
import type { Walkers } from './walkers';

/** A range of τ that is worth a sampler. With both ends equal, τ is fixed. */
export interface Proposal {
  range: Range;
  /** In equilibrium at fixed τ across the range, the highest last. */
  sources: Walkers[];
  /** The work that its pilot run may take. */
  pilotWork: number;
}

/** The state that adaptation begins with. */
export interface Adapting extends Task, Proposal {
  flowSteps: number;
  /** Whether the mixture is to be grown from the walkers' samples. */
  growsMixture?: boolean;
}

/** A sampler that is ready to run, with its walkers and a pilot run of its own. */
export interface Candidate {
  walkers: Walkers;
  pilot: Pilot;
  mixing: Mixing;
  crossings: Crossing[];
  massSlope?: number;
}

export interface Adapter {
  run(state: Adapting, budget: Budget): Promise<Candidate>;
}

/** Whether a run with it could be trusted. */
export function isValid({ mixing, crossings, walkers, pilot }: Candidate): boolean {
  const { entries, trajectories } = pilot.segment;
  const weighty = walkers.sampler.mixture?.components.filter(({ influence }) => influence >= INFLUENCE.weighty) ?? [];
  const areEntered =
    entries.length < 2 ||
    weighty.every(({ basin }) => entries[basin] >= Math.floor(MIXING.leastEntries * trajectories));
  return mixing.walkers === 'mixed' && areEntered && crossings.length === 0;
}

export function isSound(candidate: Candidate): boolean {
  return isValid(candidate) && !isTroubled(candidate.pilot);
}

export function describeRange([low, high]: Range): string {
  return low < high ? `τ from ${low} to ${high}` : `τ = ${high}`;
}

/** A pilot run sees rarer overshoots than annealing does. Where it finds some, it all begins again with more steps. */
export async function adapt(adapter: Adapter, task: Task, proposal: Proposal, budget: Budget): Promise<Candidate> {
  const withSteps = (flowSteps: number): Promise<Candidate> => adapter.run({ ...task, ...proposal, flowSteps }, budget);
  let candidate = await withSteps(proposal.sources[proposal.sources.length - 1].sampler.flowSteps);
  const fault = ({ crossings, pilot }: Candidate): number => (mayYieldToSteps(crossings) ? 1 : pilot.cutShare);
  let best = candidate;
  for (let retry = 0; retry < EULER.retries && task.choices.flowSteps === undefined; retry++) {
    if (fault(candidate) <= EULER.cutShare) break;
    const { flowSteps } = candidate.walkers.sampler;
    const finer = await budget.optional(() => withSteps(Math.ceil(EULER.growth * flowSteps)));
    if (!finer || losesBasin(candidate.walkers, finer.walkers)) break;
    candidate = finer;
    if (fault(finer) <= fault(best)) best = finer;
  }
  return best;
}

/** Adapts a candidate that is not sound once more, with a grown mixture, if it can have one. */
export async function mend(adapter: Adapter, task: Task, candidate: Candidate, budget: Budget): Promise<Candidate> {
  const { walkers, crossings } = candidate;
  if (isSound(candidate) || crossings.length > 0 || walkers.mayHaveLostBasin || !canGrowMixture(task, walkers))
    return candidate;
  // No mixture brings out a phase that is lost in noise, confines walkers that drift, or mends a torn contour.
  if (candidate.pilot.cost === Infinity || candidate.pilot.cutShare > EULER.cutRate) return candidate;
  const { tau: range, flowSteps } = walkers.sampler;
  const again = { ...task, range, flowSteps, sources: [walkers], pilotWork: PILOT.finalWork, growsMixture: true };
  // Samples from a sampler that misses a part of the weight are of no use, however many there is time for.
  const patient = budget.forEvidence();
  const grown = await patient.optional(() => adapter.run(again, patient));
  return grown && (isValid(grown) || !isValid(candidate)) ? grown : candidate;
}
