import { Curve, knotsOf, type Range } from '../hmc/curve';
import { logDeterminantOf } from '../linear/factor';
import { TRACE } from '../sampler/jobs';
import { fitThroughOrigin } from '../stats';
import { COLUMN, rowWidth } from '../stats/samples';
import type { Tuning } from './context';
import { binned, type FunctionOfTau, integral, smooth, tabulate } from './curves';
import { relax, traceWidth, tuneMass, tuneStep } from './equilibrate';
import { best, mean, pooledColumn, rounded, spread } from './numbers';
import { runPilot } from './pilot';
import type { Stretch, Walkers } from './walkers';

/** A mass at which τ stays put. */
const FROZEN = 1e30;

/**
 * Walkers spread evenly over the range, each held at its own τ. They come from the nearest of `sources`, which are
 * in equilibrium at fixed τ; the mass of those gives the first guess at m(τ).
 */
function spreadOver(range: Range, sources: Walkers[], flowSteps: number): Walkers {
  const nearest = (tau: number): Walkers => best(sources, ({ sampler }) => Math.abs(sampler.tau[0] - tau));
  const scaleAt = (tau: number): number =>
    logDeterminantOf(nearest(tau).sampler.mass.matrix) / sources[0].compiled.size;
  const middle = (range[0] + range[1]) / 2;
  const walkers = nearest(middle).fork({ tau: range, flowSteps, tauMass: FROZEN });
  const knots = knotsOf(range, 33);
  walkers.set({
    logMass: tabulate(
      range,
      smooth(
        range,
        knots,
        knots.map((tau) => scaleAt(tau) - scaleAt(middle)),
        2,
      ),
    ),
  });

  // Strided, so that any first few walkers span the range.
  const tauOf = (walker: number): number =>
    range[0] + ((range[1] - range[0]) * (((walker * 13) % walkers.count) + 0.5)) / walkers.count;
  const points = new Map(sources.map((source) => [source, source.points()]));
  walkers.setMass(
    walkers.sampler.mass,
    walkers.chains.map((_, walker) => (points.get(nearest(tauOf(walker))) as Float64Array[])[walker]),
  );
  walkers.setTau(tauOf);
  return walkers;
}

/** Section 6.1: m(τ) follows the typical |det J|^(2/N). The result is c, the slope of its logarithm through the origin. */
async function fitMass({ choices, problem }: Tuning, walkers: Walkers): Promise<number> {
  const { tau: range } = walkers.sampler;
  const { rows } = (await runPilot(walkers, 0.01, 64)).stretch;
  const column = (index: number): Float64Array => pooledColumn(rows, rowWidth(problem.observables), index);
  const [taus, logScales] = [column(COLUMN.tau), column(COLUMN.logJacobian).map((value) => (2 * value) / problem.size)];
  const finite = (_: number, k: number): boolean => Number.isFinite(logScales[k]);
  const fitted = fitThroughOrigin([...taus.filter(finite)], [...logScales.filter(finite)]).slope || 0;
  const slope = choices.massSlope === 'fit' ? fitted : choices.massSlope;
  const curve = smooth(range, taus, logScales, 3);
  const middle = curve((range[0] + range[1]) / 2);
  walkers.set({
    logMass: slope === undefined ? tabulate(range, (tau) => curve(tau) - middle) : range.map((tau) => slope * tau),
  });
  return fitted;
}

/**
 * τ is flat when W cancels the mean force on it: W′ = −⟨∂U/∂τ⟩ + (N/2) (log m)′. That needs no passage across the range.
 * The force's fluctuation sets the mass at which τ keeps pace with the other coordinates.
 */
function balanceForce({ choices, problem }: Tuning, walkers: Walkers, stretches: Stretch[]): void {
  const { tau: range, logMass } = walkers.sampler;
  const column = (index: number): Float64Array =>
    Float64Array.from(stretches.flatMap(({ traces }) => [...pooledColumn(traces, traceWidth(walkers), index)]));
  const [taus, forces] = [column(TRACE.tau), column(TRACE.tauGradient)];
  const meanForce: FunctionOfTau = smooth(range, taus, forces, 4);
  const mass = new Curve(logMass, range);
  const volume = tabulate(range, (tau) => (problem.size / 2) * mass.at(tau));
  const tauPotential = choices.tauPotential ?? integral(range, meanForce).map((work, k) => volume[k] - work);
  const fluctuation = spread(forces.map((force, k) => force - meanForce(taus[k])).filter(Number.isFinite)) || 0;
  walkers.set({ tauPotential, tauMass: rounded(Math.max(fluctuation ** 2 / 2, 9 / (range[1] - range[0]) ** 2)) });
}

/** Where basins mix slowly the mean force is biased, and the histogram of τ mends what it left. */
async function flatten(tuning: Tuning, walkers: Walkers): Promise<void> {
  const { tau: range } = walkers.sampler;
  for (let round = 0; round < 6 && !tuning.isHurried(); round++) {
    const { traces, crossings } = await walkers.advance(40, { trace: true });
    const counts = binned(range, 5, pooledColumn(traces, traceWidth(walkers), TRACE.tau), () => 1);
    const densities = counts.map((count, bin) => (count + 1) * (bin % 4 === 0 ? 2 : 1));
    const excess = densities.map((density) => Math.log(density / mean(densities)));
    const noise = 2.5 / Math.sqrt(walkers.count + crossings);
    if (excess.every((value) => Math.abs(value) < Math.max(0.2, 2 * noise))) return;
    const [before, correction] = [new Curve(walkers.sampler.tauPotential, range), new Curve(excess, range)];
    walkers.set({ tauPotential: tabulate(range, (tau) => before.at(tau) + correction.at(tau)) });
  }
}

/** Sets τ free within a range: fits m(τ), the mass matrix and τ's own mass, and learns W(τ). */
export async function freeTau(
  tuning: Tuning,
  range: Range,
  sources: Walkers[],
  flowSteps: number,
): Promise<{ walkers: Walkers; massSlope: number }> {
  tuning.report(`τ from ${range[0]} to ${range[1]}`);
  const walkers = spreadOver(range, sources, flowSteps);
  await tuneStep(walkers);
  await relax(walkers);
  const massSlope = await fitMass(tuning, walkers);
  await tuneMass(tuning, walkers);
  await tuneStep(walkers);

  const stretches = [await walkers.advance(24, { trace: true })];
  balanceForce(tuning, walkers, stretches);
  await tuneStep(walkers);
  stretches.push(await walkers.advance(32, { trace: true }));
  balanceForce(tuning, walkers, stretches);
  if (!tuning.choices.tauPotential) await flatten(tuning, walkers);
  return { walkers, massSlope };
}
