import { stepFactor } from '../hmc/step-size';
import { clamp } from '../stats/descriptive';
import { STEP } from './policy';
import type { Walkers } from './walkers';

export interface StepTuning {
  trajectories?: number;
  tolerance?: number;
  largest?: number;
  /** The number of steps that goes with a step size. */
  stepsFor?(stepSize: number): number;
}

function usualSteps(stepSize: number): number {
  return clamp(Math.round(STEP.length / stepSize), 1, STEP.mostSteps);
}

/** Adjusts the leapfrog step until the rejection rate is right. */
export async function tuneStep(walkers: Walkers, tuning: StepTuning = {}): Promise<void> {
  const { trajectories, tolerance, largest = STEP.largest, stepsFor = usualSteps } = { ...STEP.usual, ...tuning };
  for (let round = 0; round < STEP.rounds; round++) {
    const { algorithm, stepSize: before } = walkers.sampler;
    walkers.set({ leapfrogSteps: stepsFor(before) });
    const { rejections, trajectories: tries } = await walkers.advance(trajectories);
    const losses = {
      rejected: rejections.metropolis / tries,
      failed: (rejections.divergence + rejections.nonFinite) / tries,
    };
    const power = round < STEP.damping.fromRound ? 1 : STEP.damping.power;
    const stepSize = Math.min(largest, before * stepFactor(algorithm, losses) ** power);
    walkers.set({ stepSize, leapfrogSteps: stepsFor(stepSize) });
    if (Math.abs(Math.log(stepSize / before)) < tolerance) return;
  }
}
