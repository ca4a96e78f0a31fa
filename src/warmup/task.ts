import type { Catalogue } from '../basins/catalogue';
import type { LearntContour } from '../contour/learnt';
import type { KernelForm } from '../contour/settings';
import type { Crossing } from '../diagnose/singularities';
import type { Range } from '../hmc/curve';
import type { CompiledAction } from '../kernel/compiled-action';
import type { CompiledKernel } from '../kernel/layout';
import type { Problem } from '../model/problem';
import type { Executor } from '../sampler/jobs';
import type { StoredSettings } from '../sampler/settings';
import type { Choices } from './choices';

export interface Reuse {
  settings: StoredSettings;
  /** Whether a run has sampled with them already, so that their starts cannot change. */
  hasSamples: boolean;
}

/** The state that warm-up begins with. */
export interface Task {
  problem: Problem;
  action: CompiledAction;
  choices: Choices;
  /** Settings that were given, and only need their evidence. The `choices` are then those of their flow. */
  reused?: Reuse;
  /** The start contour, once one is learnt. */
  start?: LearntContour;
  /** The centres of basins that earlier stages have found, on whatever contour. */
  landmarks?: Float64Array[];
  /** What was found on the start contour, where that confines the walkers. The search along a flow begins from it. */
  unflowedBasins?: Catalogue;
  /** Set where the flow needs no search of its own, as when every range of τ will reach down to one basin at 0. */
  keepsCatalogue?: boolean;
  /** Set at a flow time that is only a stop on the way to a given one. */
  isPassing?: boolean;
  /** The singularity that has kept annealing from going further. */
  obstacle?: Crossing;
  seed: number;
  executor: Executor;
  compile(form: KernelForm): Promise<CompiledKernel>;
  /** Work on this thread calls it often, with what it is about to take. It throws where that may not be spent. */
  aboutToWork?(work: number): void;
  /** Tells the user what is going on, in a few words. */
  report(detail: string, averagePhase?: number): void;
}

/** The flow times that were set by hand, if any were. */
export function givenRange({ tau, flowSteps }: Choices): Range | undefined {
  return flowSteps === 0 ? [0, 0] : typeof tau === 'number' ? [tau, tau] : tau;
}

/** A range of τ in reused settings is as a rule one that tuning chose, and is held to what tuning would ask of it. */
export function reusesRange({ reused }: Task): boolean {
  return reused !== undefined && reused.settings.tau[0] < reused.settings.tau[1];
}
