/** The shares of a batch of proposals that met each fate. */
export interface Losses {
  rejected: number;
  /** Diverged or overflowed. */
  failed: number;
}

const TARGET_LOSS = { hmc: 0.16, metropolis: 0.7 };
/** A failure shows a region that the step cannot enter, so it weighs as much as this many rejections. */
const FAILURE_WEIGHT = 8;

/**
 * By what factor to change the step. Many chains try it at once, so their rejection rate is known well enough for a
 * Newton step: it grows as Δs² for the leapfrog, and as the step itself for Metropolis.
 */
export function stepFactor(algorithm: keyof typeof TARGET_LOSS, { rejected, failed }: Losses): number {
  if (rejected + failed > 0.95) return 0.2;
  if (algorithm === 'metropolis') return Math.min(2, (TARGET_LOSS.metropolis / (rejected + failed)) ** 1.5);
  return Math.min(1.8, Math.max(0.4, (TARGET_LOSS.hmc / (rejected + FAILURE_WEIGHT * failed)) ** 0.35));
}
