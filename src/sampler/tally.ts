// Keeps each chain's counts up to date.
import type { Pair } from '../graph/complex';
import { Outcome } from '../hmc/batch';
import type { Range } from '../hmc/curve';
import { type Component, isSlight, type Mixture } from '../hmc/mixture';
import { logSum } from '../stats/descriptive';
import type { BasinCounts, ChainCounts, Hazards, RejectionCause } from '../stats/samples';
import type { Chain } from './jobs';

const CAUSES: Partial<Record<Outcome, RejectionCause>> = {
  [Outcome.Rejected]: 'metropolis',
  [Outcome.Diverged]: 'divergence',
  [Outcome.NonFinite]: 'nonFinite',
  [Outcome.Outside]: 'actionFell',
};

/**
 * So many failures in a row are seldom chance. They show a place that trajectories can neither leave nor enter. Jumps
 * take a chain out of it sooner, though they may not reach what lies behind it.
 */
const TRAPPING_STREAK = { alone: 6, withJumps: 3 };

function hazardsOf(counts: ChainCounts): Hazards {
  return (counts.hazards ??= { streak: 0, trapped: 0, cut: counts.rejections.actionFell });
}

/** For a trajectory that ended beyond the cut, at a point with this log |w|. */
export function countEdge(counts: ChainCounts, logModulus: number, cell?: Component): void {
  const hazards = hazardsOf(counts);
  const term = logModulus + (cell ? Math.log(cell.influence / cell.weight) : 0);
  if (Number.isFinite(term)) hazards.logCutWeight = logSum([term, hazards.logCutWeight ?? -Infinity]);
}

/** `cell` is where the trajectory began. */
export function countOutcome(counts: ChainCounts, outcome: Outcome, cell?: Component): void {
  const importance = cell ? cell.influence / cell.share : 1;
  const [cause, hazards] = [CAUSES[outcome], hazardsOf(counts)];
  // Jumps do the work in a slight cell, and its rejections must not set the step for the rest.
  if (cause && !(cell && isSlight(cell))) counts.rejections[cause]++;
  hazards.streak = outcome === Outcome.Diverged || outcome === Outcome.NonFinite ? hazards.streak + 1 : 0;
  if (hazards.streak >= (cell ? TRAPPING_STREAK.withJumps : TRAPPING_STREAK.alone)) hazards.trapped += importance;
  if (outcome === Outcome.Outside) hazards.cut += importance;
}

export function countCrossing(chain: Chain, tau: number, [low, high]: Range): void {
  const fifth = (high - low) / 5;
  const side = tau < low + fifth ? -1 : tau > high - fifth ? 1 : chain.side;
  if (side !== chain.side && chain.side !== 0) chain.counts.crossings++;
  chain.side = side;
}

export function basinCountsOf(counts: ChainCounts, { components }: Mixture): BasinCounts {
  const zeros = (): number[] => Array<number>(1 + Math.max(...components.map(({ basin }) => basin))).fill(0);
  return (counts.basins ??= { passages: 0, entries: zeros(), modulus: zeros(), real: zeros(), imaginary: zeros() });
}

export function countWeight(counts: BasinCounts, basin: number, [logModulus, phase]: Pair): void {
  if (!Number.isFinite(logModulus + phase)) return;
  const { modulus, real, imaginary, logScale = logModulus } = counts;
  counts.logScale = Math.max(logScale, logModulus);
  if (logModulus > logScale) {
    const factor = Math.exp(logScale - logModulus);
    for (const sums of [modulus, real, imaginary]) for (let k = 0; k < sums.length; k++) sums[k] *= factor;
  }
  const size = Math.exp(logModulus - counts.logScale);
  modulus[basin] += size;
  real[basin] += size * Math.cos(phase);
  imaginary[basin] += size * Math.sin(phase);
}

export function countPassage(counts: BasinCounts, from: Component | undefined, to: Component): void {
  if (to !== from) counts.passages++;
  if (to.basin !== from?.basin) counts.entries[to.basin]++;
}
