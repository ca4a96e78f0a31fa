import { scalarFactor } from '../linear/factor';
import { workOf } from '../sampler/work';
import type { Tuning } from './context';
import { traceWidth, tuneStep } from './equilibrate';
import { featuresOf } from './mixing';
import { best, clamp, correlation, mean } from './numbers';
import type { Walkers } from './walkers';

/** Trajectory lengths to try, in white coordinates, where half a period is π. */
const LENGTHS = [0.9, 1.5, 2.3, 3.5, 6, 12];
const MOST_STEPS = 64;
/**
 * Trajectories between measurements take at most this many times a measurement's work. Beyond that little is left to
 * save, and much to lose: the phase of the weight decorrelates faster than the slowest coordinate.
 */
const MOST_THINNING = 2.5;

interface Option {
  leapfrogSteps: number;
  measureEvery: number;
  /** The work that one independent sample takes. */
  cost: number;
}

/** The correlation between successive trajectories, of whichever is slower: the coordinates, or their sizes. */
async function persistence(tuning: Tuning, walkers: Walkers, trajectories: number): Promise<number> {
  const width = traceWidth(walkers);
  const { traces } = await walkers.advance(trajectories, { trace: true });
  const rows = traces.flatMap((trace) =>
    Array.from({ length: trajectories }, (_, k) =>
      featuresOf(tuning, walkers, trace.subarray(k * width, (k + 1) * width)),
    ),
  );
  const lagged = (values: number[]): number =>
    correlation(
      values.filter((_, k) => k % trajectories > 0),
      values.filter((_, k) => k % trajectories < trajectories - 1),
    ) || 0;
  const column = (feature: number): number[] => rows.map((row) => row[feature]);
  const count = Math.min(rows[0].length - 1, 12);
  const coordinates = Array.from({ length: count }, (_, k) =>
    column(1 + Math.floor((k * (rows[0].length - 1)) / count)),
  );
  const sizes = coordinates.map((values) => {
    const centre = mean(values);
    return values.map((value) => Math.abs(value - centre));
  });
  return clamp(Math.max(mean(coordinates.map(lagged)), mean(sizes.map(lagged)), 0.8 * lagged(column(0))), 0.05, 0.999);
}

/** How often to measure: with correlation ρ per trajectory, every k-th sample has 2τ_int = (1 + ρᵏ)/(1 − ρᵏ). */
async function weigh(tuning: Tuning, walkers: Walkers): Promise<Option> {
  let rho = await persistence(tuning, walkers, 13);
  // Rare hops between basins take more trajectories to count.
  if (rho > 0.9 && !tuning.isHurried())
    rho = await persistence(tuning, walkers, Math.ceil(13 + 200 / walkers.compiled.size));
  const { trajectory, measurement } = workOf(walkers.compiled, walkers.sampler);
  const costOf = (every: number): number =>
    ((measurement + every * trajectory) * (1 + rho ** every)) / (1 - rho ** every);
  // The minimum is shallow, and slow modes that ρ misses favour its far side.
  const all = Array.from({ length: Math.ceil((MOST_THINNING * measurement) / trajectory) }, (_, k) => k + 1);
  const least = costOf(best(all, costOf));
  const measureEvery = tuning.choices.measureEvery ?? (all.findLast((every) => costOf(every) < 1.06 * least) as number);
  return { leapfrogSteps: walkers.sampler.leapfrogSteps, measureEvery, cost: costOf(measureEvery) };
}

/** Puts in what the user gave of the dynamics, which warm-up has done without so far. */
function applyChoices({ choices, problem }: Tuning, walkers: Walkers): void {
  const {
    algorithm = 'hmc',
    integrator = 'splitting',
    jitter = walkers.sampler.jitter,
    tauMass = walkers.sampler.tauMass,
  } = choices;
  walkers.set({ algorithm, integrator, jitter, tauMass });
  if (choices.mass === undefined) return;
  const { matrix, centre } = walkers.sampler.mass;
  walkers.set({ stepSize: walkers.sampler.stepSize * Math.sqrt(choices.mass / Math.max(...matrix.diagonal)) });
  walkers.setMass({ matrix: scalarFactor(problem.size, choices.mass), centre });
}

/** Chooses the step, the trajectory's length and how often to measure, as far as they were not given. */
export async function tuneTrajectory(tuning: Tuning, walkers: Walkers): Promise<void> {
  const { choices } = tuning;
  const { trajectoryLength: length } = choices;
  const tunedStep = walkers.sampler.stepSize;
  applyChoices(tuning, walkers);
  /** The time in which a typical coordinate moves by its own width. */
  const unit = walkers.sampler.stepSize / tunedStep;

  const stepsOver = (time: number, stepSize: number): number => clamp(Math.round(time / stepSize), 1, MOST_STEPS);
  const givenStep = choices.stepSize ?? (length && choices.leapfrogSteps ? length / choices.leapfrogSteps : undefined);
  const stepsFor = (stepSize: number): number =>
    choices.leapfrogSteps ??
    (length ? Math.max(1, Math.round(length / stepSize)) : stepsOver(LENGTHS[1] * unit, stepSize));
  const settle = { trajectories: 8, tolerance: 0.06, largest: 2 * Math.max(1, unit) };
  if (givenStep) walkers.set({ stepSize: givenStep, leapfrogSteps: stepsFor(givenStep) });
  else await tuneStep(walkers, settle, stepsFor);
  if (length && !choices.stepSize) walkers.set({ stepSize: length / walkers.sampler.leapfrogSteps });

  const options = [await weigh(tuning, walkers)];
  if (!length && !choices.leapfrogSteps && walkers.sampler.algorithm === 'hmc') {
    for (const leapfrogSteps of new Set(LENGTHS.map((time) => stepsOver(time * unit, walkers.sampler.stepSize)))) {
      if (leapfrogSteps === options[0].leapfrogSteps || tuning.isHurried()) continue;
      walkers.set({ leapfrogSteps });
      options.push(await weigh(tuning, walkers));
      const leader = best(options, ({ cost }) => cost);
      if (leapfrogSteps > options[0].leapfrogSteps && options[options.length - 1].cost > 1.15 * leader.cost) break;
    }
  }
  const { leapfrogSteps, measureEvery } = best(options, ({ cost }) => cost);
  walkers.set({ leapfrogSteps, measureEvery });
  // Longer trajectories meet more of the stiff regions.
  if (!givenStep && leapfrogSteps > options[0].leapfrogSteps) await tuneStep(walkers, settle, () => leapfrogSteps);
}
