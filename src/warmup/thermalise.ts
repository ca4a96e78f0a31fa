import { TRACE } from '../sampler/jobs';
import { columnOf, mean, median, norm, spread } from '../stats/descriptive';
import { areDispensable, terrainOf } from './chart';
import { tuneMass } from './mass-matrix';
import { STEP, THERMALISATION } from './policy';
import { tuneStep } from './step-size';
import type { Task } from './task';
import type { Walkers } from './walkers';

/** 'non-finite' if no walker found a finite potential. The last two if it never stopped falling: slowly, or fast. */
export type Equilibrium = 'stationary' | 'non-finite' | 'drifting' | 'unbounded';

/**
 * Runs until the potential stops falling. Walkers at points that are not finite are replaced, and so are those held
 * high up, unless their basin makes up for that by its width.
 */
export async function thermalise(task: Task, walkers: Walkers): Promise<Equilibrium> {
  const { rounds, trajectories, roundsToBeFinite, fall, rounding, immobile, weightless } = THERMALISATION;
  const { size } = walkers.compiled;
  const thermalSpread = Math.sqrt(size / 2);
  let [before, highest] = [Infinity, -Infinity];
  for (let round = 0; round < rounds; round++) {
    const segment = await walkers.advance(trajectories, { trace: true });
    const potentials = segment.traces.map((trace) => mean(columnOf(trace, walkers.traceWidth, TRACE.value)));
    const finite = potentials.filter(Number.isFinite);
    if (finite.length === 0 && round >= roundsToBeFinite) return 'non-finite';
    const typical = finite.length ? median(finite) : Infinity;
    if (finite.some((value) => value < Math.min(typical, 0) - THERMALISATION.abyss)) return 'unbounded';
    if (typical < Infinity) highest = Math.max(highest, typical);
    if (median(walkers.chains.map(({ position }) => norm(position))) > THERMALISATION.furthest) break;

    const rejected = Object.values(segment.rejections).reduce((sum, count) => sum + count);
    const isCredible = rejected < immobile.rejections * segment.trajectories || round > immobile.rounds;
    if (isCredible && typical > before - fall * thermalSpread - rounding * Math.abs(typical) && typical < Infinity) {
      const width = Math.min(spread(finite), weightless.widest * thermalSpread);
      const ceiling = typical + weightless.height + weightless.spreads * width;
      const isUsual = potentials.map((value) => value < ceiling);
      // A mixture has a component for every basin that counts.
      walkers.replace(walkers.sampler.mixture ? isUsual : worthKeeping(task, walkers, potentials, isUsual));
      return 'stationary';
    }
    walkers.replace(potentials.map((value) => value < Infinity));
    before = typical;
    if (round > 0) await tuneStep(walkers, { largest: 2 ** round });
  }
  // Walkers that are still above the floor of a known basin are only slow.
  if (walkers.catalogue?.basins.some(({ value }) => value < before)) return 'drifting';
  // A modulus that grows only as a power leaves an oscillating integral well defined, and a flow will confine it.
  return highest - before > THERMALISATION.powerLaw * size ? 'unbounded' : 'drifting';
}

function worthKeeping(task: Task, walkers: Walkers, potentials: number[], isUsual: boolean[]): boolean[] {
  const keep = [...isUsual];
  const doubtful = [...keep.keys()].filter((walker) => !keep[walker] && potentials[walker] < Infinity);
  if (doubtful.length === 0) return keep;
  const [points, typical] = [walkers.points(), potentials.indexOf(median(potentials.filter(Number.isFinite)))];
  const terrain = terrainOf(task, walkers, Math.max(...doubtful.map((walker) => walkers.chains[walker].tau)));
  const canGo = areDispensable(
    terrain,
    points[typical],
    doubtful.map((walker) => points[walker]),
  );
  doubtful.forEach((walker, k) => (keep[walker] = !canGo[k]));
  return keep;
}

/** Brings walkers to equilibrium after their potential has changed, and fits the mass and the step to it. */
export async function equilibrate(task: Task, walkers: Walkers): Promise<Equilibrium> {
  await walkers.advance(0);
  walkers.replace(walkers.valid);
  await tuneStep(walkers, STEP.rough);
  for (let fit = 0; fit < THERMALISATION.massFits; fit++) {
    const equilibrium = await thermalise(task, walkers);
    if (equilibrium !== 'stationary') return equilibrium;
    const growth = await tuneMass(task, walkers);
    await tuneStep(walkers);
    if (Math.abs(Math.log(growth)) < THERMALISATION.massTolerance) break;
  }
  return 'stationary';
}
