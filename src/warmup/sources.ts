import type { FlowName } from '../contour/settings';
import { knotsOf, type Range } from '../hmc/curve';
import { annealTo } from './anneal';
import type { Budget } from './budget';
import type { Scales } from './curvature';
import { unflowedWalkers } from './disperse';
import { variantsOf } from './flow-variants';
import { RANGE } from './policy';
import type { Task } from './task';
import type { Walkers } from './walkers';

/** Walkers in equilibrium at fixed τ across a range that is known beforehand, the highest last. */
export async function sourcesAcross(
  state: Task & { scales: Scales; flow: FlowName },
  range: Range,
  budget: Budget,
): Promise<Walkers[]> {
  const { scales, flow } = state;
  if (range[1] === 0) return [await unflowedWalkers(state, flow, scales)];
  const [likeliest] = await variantsOf(state, scales, flow, budget);
  const { walkers: first, rate } = await likeliest();
  const sources: Walkers[] = [];
  for (const tau of new Set([...knotsOf(range, RANGE.sources).slice(0, -1), range[1]])) {
    if (tau > 0) sources.push(await annealTo(state, { walkers: sources.at(-1) ?? first, rate }, tau, budget));
  }
  return sources;
}
