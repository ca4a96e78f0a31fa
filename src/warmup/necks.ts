// A flow narrows the distribution about a point by exp(rate × τ). In the neck of a funnel the rate has no bound, so any
// flow squeezes a part of it out of the chains' reach, though that part keeps its weight.
import { climbAt, localRate } from '../basins/rate';
import { fromReal } from '../kernel/vectors';
import type { SparseFactor } from '../linear/factor';
import { workOf } from '../sampler/work';
import { clamp, median } from '../stats/descriptive';
import { type FlowName, needsPreconditioner } from '../contour/settings';
import { preconditionerAt, type Scales } from './curvature';
import { ANNEALING, NECKS } from './policy';
import type { Task } from './task';
import type { Walkers } from './walkers';

/**
 * The longest flow under which samples of the start contour all stay within reach. One that is
 * fast but far up a wall does not count, since the flow takes its weight away.
 */
export async function longestSafeTau(
  { action, problem }: Task,
  unflowed: Walkers,
  preconditioner?: SparseFactor,
): Promise<number> {
  // Next to a zero of the weight the rate has no bound either, and there the tamed flow slows down by itself. Only
  // the trouble for which a mixture was grown tells a neck from that.
  if (problem.singular && !unflowed.hasGrownMixture) return Infinity;
  const walkers = unflowed.fork();
  const { trajectory } = workOf(walkers.compiled, walkers.sampler);
  const rounds = clamp(
    Math.floor(NECKS.work / (NECKS.costInTrajectories * trajectory * walkers.count)),
    1,
    NECKS.mostRounds,
  );
  const spots: { basin: number; rate: number; isLow: boolean }[] = [];
  for (let round = 0; round < rounds; round++) {
    await walkers.advance(NECKS.apart);
    const cells = walkers.cells();
    walkers.points().forEach((x, walker) => {
      const z = fromReal(x);
      const [rate, climb] = [localRate, climbAt].map((of) => of(action, z, preconditioner));
      spots.push({ basin: cells?.[walker].basin ?? 0, rate, isLow: climb < NECKS.height * problem.size * rate });
    });
  }
  // Each basin has an ellipsoid of its own, so only the differences within one count.
  const excesses = [...new Set(spots.map(({ basin }) => basin))].flatMap((number) => {
    const own = spots.filter(({ basin }) => basin === number);
    const usual = median(own.map(({ rate }) => rate));
    return own.filter(({ rate, isLow }) => isLow && rate > NECKS.faster * usual).map(({ rate }) => rate - usual);
  });
  return NECKS.stretch / Math.max(0, ...excesses);
}

/** Where a mixture had to be grown, this tells at once that no flow will do, which failed attempts would show slowly. */
export async function rulesOutFlow(task: Task, unflowed: Walkers, flow: FlowName, scales: Scales): Promise<boolean> {
  if (!unflowed.hasGrownMixture) return false;
  const preconditioner = needsPreconditioner(flow) ? preconditionerAt(task, scales) : undefined;
  return (await longestSafeTau(task, unflowed, preconditioner)) * (preconditioner ? 1 : scales.rate) < ANNEALING.first;
}
