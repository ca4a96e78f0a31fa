import { TRACE } from '../sampler/jobs';
import { columnOf, mean, median, norm, spread } from '../stats/descriptive';
import { tuneMass } from './mass-matrix';
import { STEP, THERMALISATION } from './policy';
import { tuneStep } from './step-size';
import type { Task } from './task';
import type { Walkers } from './walkers';

/** 'non-finite' if no walker found a finite potential. The last two if it never stopped falling: slowly, or fast. */
export type Equilibrium = 'stationary' | 'non-finite' | 'drifting' | 'unbounded';

/**
 * Runs until the potential stops falling. Walkers at points that are not finite are replaced, and so are those held in
 * basins so high that they carry no weight.
 */
export async function thermalise(walkers: Walkers): Promise<Equilibrium> {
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
      walkers.replace(potentials.map((value) => value < typical + weightless.height + weightless.spreads * width));
      return 'stationary';
    }
    walkers.replace(potentials.map((value) => value < Infinity));
    before = typical;
    if (round > 0) await tuneStep(walkers, { largest: 2 ** round });
  }
  // A modulus that grows only as a power leaves an oscillating integral well defined, and a flow will confine it.
  return highest - before > THERMALISATION.powerLaw * size ? 'unbounded' : 'drifting';
}

/** Brings walkers to equilibrium after their potential has changed, and fits the mass and the step to it. */
export async function equilibrate(task: Task, walkers: Walkers): Promise<Equilibrium> {
  await walkers.advance(0);
  walkers.replace(walkers.valid);
  await tuneStep(walkers, STEP.rough);
  for (let fit = 0; fit < THERMALISATION.massFits; fit++) {
    const equilibrium = await thermalise(walkers);
    if (equilibrium !== 'stationary') return equilibrium;
    const growth = await tuneMass(task, walkers);
    await tuneStep(walkers);
    if (Math.abs(Math.log(growth)) < THERMALISATION.massTolerance) break;
  }
  return 'stationary';
}
