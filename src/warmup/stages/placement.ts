import { knotsOf } from '../../hmc/curve';
import { logDeterminantOf } from '../../linear/factor';
import { leastBy } from '../../stats/descriptive';
import { moveTo } from '../anneal';
import { type Adapting, describeRange } from '../candidate';
import { catalogueAcross } from '../chart';
import { RANGE, TAU_MASS } from '../policy';
import type { Stage } from '../stage';
import { tuneStep } from '../step-size';
import { smooth, tabulate } from '../tau-curves';
import { thermalise } from '../thermalise';
import type { Walkers } from '../walkers';

/** The state of the stages that adapt one sampler. */
export interface Placed {
  walkers: Walkers;
}

/** Puts walkers in equilibrium on a proposal. Across a range they are spread evenly, each held at its own τ. */
export const placement: Stage<Adapting, Placed> = {
  name: 'placement',
  async run(state) {
    const { range, flowSteps } = state;
    const walkers = range[0] < range[1] ? await acrossRange(state) : await atFixedTau(state);
    return { found: { walkers }, saw: `${describeRange(range)}, N_τ = ${flowSteps}` };
  },
};

async function atFixedTau(state: Adapting): Promise<Walkers> {
  const { sources, range, flowSteps } = state;
  const [walkers] = sources;
  if (flowSteps <= walkers.sampler.flowSteps) return walkers;
  return (await moveTo(state, { walkers, rate: 0 }, range[0], flowSteps)) ?? walkers;
}

/** Each walker comes from the source that is nearest in τ, and the sources' masses give the first guess at m(τ). */
async function acrossRange(state: Adapting): Promise<Walkers> {
  const { problem, range, sources, flowSteps } = state;
  const [low, high] = range;
  const middle = (low + high) / 2;
  const nearest = (tau: number): Walkers => leastBy(sources, ({ sampler }) => Math.abs(sampler.tau[0] - tau));
  const logMassAt = (tau: number): number => logDeterminantOf(nearest(tau).sampler.mass.matrix) / problem.size;
  const taus = knotsOf(range, TAU_MASS.guess.points);
  const staircase = taus.map((tau) => logMassAt(tau) - logMassAt(middle));
  const logMass = tabulate(range, smooth(range, taus, staircase, TAU_MASS.guess.degree));
  // Chains pass between basins at the low end, and need jumps only if they are apart even there.
  const { sampler } = nearest(low);
  const walkers = nearest(middle).fork({
    tau: range,
    flowSteps,
    tauMass: RANGE.frozenMass,
    logMass,
    mixture: sampler.mixture,
  });
  walkers.catalogue = catalogueAcross(sources, nearest(low));
  walkers.mayHaveLostBasin = sources.some((source) => source.mayHaveLostBasin);

  const tauOf = (walker: number): number =>
    low + ((high - low) * (((walker * RANGE.stride) % walkers.count) + 1 / 2)) / walkers.count;
  const pointsOf = new Map(sources.map((source) => [source, source.points()]));
  const points = walkers.chains.map((_, walker) => (pointsOf.get(nearest(tauOf(walker))) as Float64Array[])[walker]);
  walkers.setMass(walkers.sampler.mass, points);
  walkers.setTau(tauOf);
  await tuneStep(walkers);
  await thermalise(state, walkers);
  return walkers;
}
