import { scalarFactor } from '../../linear/factor';
import { TRACE } from '../../sampler/jobs';
import { workOf } from '../../sampler/work';
import { clamp, correlation, leastBy, mean, pooledColumn } from '../../stats/descriptive';
import { COLUMN, entryCount, rowWidth } from '../../stats/samples';
import type { Budget } from '../budget';
import { fitsLongWaves } from '../mass-matrix';
import { LIFTING, rounded, STEP, TRAJECTORY, WALKERS } from '../policy';
import type { Stage } from '../stage';
import { tuneStep } from '../step-size';
import type { Task } from '../task';
import type { Walkers } from '../walkers';
import type { Placed } from './placement';

interface Option {
  leapfrogSteps: number;
  measureEvery: number;
  /** The work that one independent sample takes. */
  cost: number;
}

/** Chooses the step, the trajectory's length and how often to measure, as far as they were not given. */
export const trajectory: Stage<Task & Placed, Placed> = {
  name: 'trajectory',
  async run(state, budget) {
    const few = state.walkers.fork();
    few.chains = few.chains.slice(0, WALKERS.forPilots);
    await tuneTrajectory(state, few, budget);
    if (few.sampler.flow === 'lifting' && few.sampler.standIn) shortenSteps(state, few);
    const walkers = state.walkers.fork();
    walkers.setMass(few.sampler.mass);
    walkers.set(few.sampler);
    walkers.chains = walkers.chains.map((chain, walker) => few.chains[walker] ?? chain);
    const { leapfrogSteps, stepSize } = walkers.sampler;
    return { found: { walkers }, saw: `N_s = ${leapfrogSteps}, Δs = ${rounded(stepSize)}` };
  },
};

async function tuneTrajectory(task: Task, walkers: Walkers, budget: Budget): Promise<void> {
  const { choices } = task;
  const { trajectoryLength: length } = choices;
  const tunedStep = walkers.sampler.stepSize;
  applyChoices(task, walkers);
  /** The time in which a typical coordinate moves by its own width. */
  const unit = walkers.sampler.stepSize / tunedStep;

  const stepsOver = (time: number, stepSize: number): number =>
    clamp(Math.round((time * unit) / stepSize), 1, TRAJECTORY.mostSteps);
  const givenStep = choices.stepSize ?? (length && choices.leapfrogSteps ? length / choices.leapfrogSteps : undefined);
  const stepsFor = (stepSize: number): number =>
    choices.leapfrogSteps ??
    (length ? Math.max(1, Math.round(length / stepSize)) : stepsOver(TRAJECTORY.lengths[0], stepSize));
  const finely = { ...STEP.final, largest: STEP.largest * Math.max(1, unit) };
  if (givenStep) walkers.set({ stepSize: givenStep, leapfrogSteps: stepsFor(givenStep) });
  else await tuneStep(walkers, { ...finely, stepsFor });
  if (length && !choices.stepSize) walkers.set({ stepSize: length / walkers.sampler.leapfrogSteps });

  const first = await weigh(task, walkers, budget);
  const isFree = !length && !choices.leapfrogSteps && walkers.sampler.algorithm === 'hmc';
  const others = new Set(isFree ? TRAJECTORY.lengths.map((time) => stepsOver(time, walkers.sampler.stepSize)) : []);
  others.delete(first.leapfrogSteps);
  let best = first;
  for (const leapfrogSteps of budget.rationed(others)) {
    walkers.set({ leapfrogSteps });
    const option = await weigh(task, walkers, budget);
    if (option.cost < best.cost) best = option;
    if (leapfrogSteps > first.leapfrogSteps && option.cost > TRAJECTORY.pastMinimum * best.cost) break;
  }
  const { leapfrogSteps, measureEvery } = best;
  walkers.set({ leapfrogSteps, measureEvery });
  // Longer trajectories meet more of the stiff regions.
  if (!givenStep && leapfrogSteps > first.leapfrogSteps)
    await tuneStep(walkers, { ...finely, stepsFor: () => leapfrogSteps });
}

/** The trajectory keeps its length. */
function shortenSteps({ choices }: Task, walkers: Walkers): void {
  const [{ stepSize, leapfrogSteps }, { share, jitter }] = [walkers.sampler, LIFTING.step];
  walkers.set({
    stepSize: share * stepSize,
    leapfrogSteps: Math.round(leapfrogSteps / share),
    jitter: choices.jitter ?? jitter,
  });
}

/** Puts in what the user gave of the dynamics, which warm-up has done without so far. */
function applyChoices({ choices, problem }: Task, walkers: Walkers): void {
  const { sampler } = walkers;
  const { algorithm = 'hmc', integrator = 'splitting', jitter = sampler.jitter, tauMass = sampler.tauMass } = choices;
  walkers.set({ algorithm, integrator, jitter, tauMass });
  const { mass, massSlope } = choices;
  if (mass === undefined) return;
  if (typeof massSlope === 'number' && !walkers.tauVaries) walkers.set({ logMass: [massSlope * sampler.tau[0]] });
  walkers.set({ stepSize: sampler.stepSize * Math.sqrt(mass / Math.max(...sampler.mass.matrix.diagonal)) });
  walkers.setMass({ matrix: scalarFactor(problem.size, mass), centre: sampler.mass.centre });
}

/** How often to measure: with correlation ρ per trajectory, every k-th sample has 2τ_int = (1 + ρᵏ)/(1 − ρᵏ). */
async function weigh(task: Task, walkers: Walkers, budget: Budget): Promise<Option> {
  const { trajectories, slow, mostThinning, thinningSlack } = TRAJECTORY;
  let rho = await autocorrelation(task, walkers, trajectories);
  if (rho > slow.correlation) {
    const longer = Math.ceil(trajectories + slow.extra / walkers.compiled.size);
    rho = (await budget.optional(() => autocorrelation(task, walkers, longer))) ?? rho;
  }
  const work = workOf(walkers.compiled, walkers.sampler);
  const costOf = (every: number): number =>
    ((work.measurement + every * work.trajectory) * (1 + rho ** every)) / (1 - rho ** every);
  const all = Array.from({ length: Math.ceil((mostThinning * work.measurement) / work.trajectory) }, (_, k) => k + 1);
  const allowed = thinningSlack * costOf(leastBy(all, costOf));
  const measureEvery = task.choices.measureEvery ?? (all.findLast((every) => costOf(every) < allowed) as number);
  return { leapfrogSteps: walkers.sampler.leapfrogSteps, measureEvery, cost: costOf(measureEvery) };
}

/** Between successive trajectories, of whichever is slower: the coordinates, their sizes, or the potential. */
async function autocorrelation(task: Task, walkers: Walkers, trajectories: number): Promise<number> {
  // Turns blur every coordinate, and hide how slowly the size of a long wave changes. The observables still show it.
  const measure = walkers.sampler.symmetry && 'withoutJacobian';
  walkers.set({ measureEvery: 1 });
  const { traces, rows } = await walkers.advance(trajectories, { trace: true, measure });
  const column = (index: number): Float64Array => pooledColumn(traces, walkers.traceWidth, index);
  const first = column(TRACE.features);
  // Rows from slight cells have no features.
  const pairs = [...first.keys()].filter((k) => k % trajectories > 0 && !Number.isNaN(first[k] + first[k - 1]));
  const lagged = (values: Float64Array): number =>
    correlation(
      pairs.map((k) => values[k]),
      pairs.map((k) => values[k - 1]),
    ) || 0;
  const { featureCount } = walkers.compiled;
  const count = Math.min(featureCount, TRAJECTORY.features);
  const coordinates = Array.from({ length: count }, (_, k) =>
    column(TRACE.features + Math.floor((k * featureCount) / count)),
  );
  const sizes = coordinates.map((values) => {
    const centre = mean(values.filter((value) => !Number.isNaN(value)));
    return values.map((value) => Math.abs(value - centre));
  });
  const potential = TRAJECTORY.potentialShare * lagged(column(TRACE.value));
  // A mass that does not fit the longest waves leaves them slow. They hardly show in any one coordinate, and the first monitor is one.
  const wave = fitsLongWaves(task, walkers) ? 0 : lagged(first);
  const { observables } = walkers.compiled;
  const observed = Array.from(
    { length: measure ? Math.min(entryCount(observables), TRAJECTORY.features) : 0 },
    (_, k) => lagged(pooledColumn(rows, rowWidth(observables), COLUMN.observables + 2 * k)),
  );
  const slowest = Math.max(mean(coordinates.map(lagged)), mean(sizes.map(lagged)), potential, wave, ...observed);
  return clamp(slowest, TRAJECTORY.correlation.least, TRAJECTORY.correlation.most);
}
