// The density exp(κ (cos θ − 1)) on a circle.
import type { Random } from '../hmc/random';
import { clamp, mean } from '../stats/descriptive';
import { REFERENCE } from './policy';

/** The concentration is by the formula of Banerjee et al., JMLR 6, 1345, eq. (4.4). */
export function fitVonMises(angles: number[], period: number): { centre: number; concentration: number } {
  const frequency = (2 * Math.PI) / period;
  const [cosine, sine] = [Math.cos, Math.sin].map((wave) => mean(angles.map((angle) => wave(frequency * angle))));
  const [length, { least, most }] = [Math.hypot(cosine, sine), REFERENCE.concentration];
  return {
    centre: Math.atan2(sine, cosine) / frequency,
    concentration: clamp((length * (2 - length ** 2)) / Math.max(0, 1 - length ** 2), least, most),
  };
}

/** ∫ exp(κ (cos θ − 1)) dθ / 2π. The trapezoid rule is exact to rounding once its points resolve the peak. */
export function vonMisesNorm(concentration: number): number {
  const count = Math.ceil(REFERENCE.quadrature * (2 + Math.sqrt(concentration)));
  let sum = 0;
  for (let k = 0; k < count; k++) sum += Math.exp(concentration * (Math.cos((2 * Math.PI * k) / count) - 1));
  return sum / count;
}

/** Best and Fisher, Appl. Stat. 28, 152: rejection from a wrapped Cauchy distribution. */
export function vonMisesAngle(random: Random, concentration: number): number {
  const root = 1 + Math.hypot(1, 2 * concentration);
  const rho = (root - Math.sqrt(2 * root)) / (2 * concentration);
  const envelope = (1 + rho * rho) / (2 * rho);
  for (;;) {
    const wave = Math.cos(Math.PI * random.uniform());
    const cosine = (1 + envelope * wave) / (envelope + wave);
    const gap = concentration * (envelope - cosine);
    if (Math.log(gap / random.uniform()) + 1 < gap) continue;
    return (2 * random.uniform() < 1 ? -1 : 1) * Math.acos(clamp(cosine, -1, 1));
  }
}
