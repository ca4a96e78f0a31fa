import { Curve, integrate } from '../../hmc/curve';
import { TRACE } from '../../sampler/jobs';
import { mean, pooledColumn, spread } from '../../stats/descriptive';
import { binned } from '../../stats/smoothing';
import { CURVES, rounded, TAU_POTENTIAL } from '../policy';
import type { Stage } from '../stage';
import { tuneStep } from '../step-size';
import type { Task } from '../task';
import { smooth, tabulate } from '../tau-curves';
import type { Segment, Walkers } from '../walkers';
import type { Placed } from './placement';

/** Sets τ free, and learns the W(τ) of eq. (4.1) under which it is flat. */
export const tauPotential: Stage<Task & Placed, Placed> = {
  name: 'W(τ)',
  async run(state, budget) {
    const walkers = state.walkers.fork();
    if (!walkers.tauVaries) return { found: { walkers } };
    const held = await walkers.advance(TAU_POTENTIAL.heldTrajectories, { trace: true });
    balanceForce(state, walkers, [held]);
    await tuneStep(walkers);
    const free = await walkers.advance(TAU_POTENTIAL.freeTrajectories, { trace: true });
    balanceForce(state, walkers, [held, free]);
    if (state.choices.tauPotential) return { found: { walkers }, saw: 'as given' };

    let isFlat: boolean | undefined = false;
    for (let round = 0; round < TAU_POTENTIAL.histogram.rounds && isFlat === false; round++) {
      isFlat = await budget.optional(() => flatten(walkers));
    }
    return { found: { walkers }, saw: isFlat ? 'τ is flat' : 'τ may be uneven' };
  },
};

/**
 * τ is flat when W cancels the mean force on it: W′ = −⟨∂U/∂τ⟩ + (N/2) (log m)′. That needs no passage across the range.
 * The force's fluctuation sets the mass at which τ keeps pace with the other coordinates.
 */
function balanceForce({ choices, problem }: Task, walkers: Walkers, segments: Segment[]): void {
  const { tau: range, logMass } = walkers.sampler;
  const column = (index: number): Float64Array =>
    Float64Array.from(segments.flatMap(({ traces }) => [...pooledColumn(traces, walkers.traceWidth, index)]));
  const [taus, forces] = [column(TRACE.tau), column(TRACE.tauGradient)];
  const meanForce = smooth(range, taus, forces, TAU_POTENTIAL.degree);
  const mass = new Curve(logMass, range);
  const volume = tabulate(range, (tau) => (problem.size / 2) * mass.at(tau));
  const balanced = integrate(meanForce, range, CURVES.knots).map((work, k) => volume[k] - work);
  const fluctuation = spread(forces.map((force, k) => force - meanForce(taus[k])).filter(Number.isFinite)) || 0;
  const lightest = TAU_POTENTIAL.crossingTime ** 2 / (range[1] - range[0]) ** 2;
  walkers.set({
    tauPotential: choices.tauPotential ?? balanced,
    tauMass: rounded(Math.max(fluctuation ** 2 / 2, lightest)),
  });
}

/** Where basins mix slowly the mean force is biased, and a histogram of τ mends what it left. True if none was left. */
async function flatten(walkers: Walkers): Promise<boolean> {
  const { histogram, flat } = TAU_POTENTIAL;
  const { tau: range } = walkers.sampler;
  const { traces, crossings } = await walkers.advance(histogram.trajectories, { trace: true });
  const counts = binned(range, histogram.bins, pooledColumn(traces, walkers.traceWidth, TRACE.tau), () => 1);
  // The bins at the ends are half as wide.
  const densities = counts.map((count, bin) => (count + 1) * (bin % (histogram.bins - 1) === 0 ? 2 : 1));
  const excess = densities.map((density) => Math.log(density / mean(densities)));
  const allowed = Math.max(flat.tolerance, flat.noise / Math.sqrt(walkers.count + crossings));
  if (excess.every((value) => Math.abs(value) < allowed)) return true;
  const [before, correction] = [new Curve(walkers.sampler.tauPotential, range), new Curve(excess, range)];
  walkers.set({ tauPotential: tabulate(range, (tau) => before.at(tau) + correction.at(tau)) });
  return false;
}
