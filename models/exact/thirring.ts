import type { ExactValues } from 'thimble-hmc';
import { besselRatio } from 'thimble-hmc/models/exact/bessel';

/**
 * det D ∝ cosh(n mu + i ΣA) + cosh(n E), with E = asinh m. The angles then integrate one by one, to
 * Z ∝ (I₁/I₀)ⁿ cosh(n mu) + cosh(n E), where the Bessel functions are taken at 1/(2 g2).
 */
export function exact({ n, g2, m, mu }: Record<'n' | 'g2' | 'm' | 'mu', number>): ExactValues {
  const energy = Math.asinh(m);
  const logCosh = (x: number): number => Math.abs(x) + Math.log1p(Math.exp(-2 * Math.abs(x))) - Math.LN2;
  const logRatio = n * Math.log(besselRatio(1 / (2 * g2))) + logCosh(n * mu) - logCosh(n * energy);
  return {
    density: [Math.tanh(n * mu) / (1 + Math.exp(-logRatio)), 0],
    condensate: [Math.tanh(n * energy) / Math.cosh(energy) / (1 + Math.exp(logRatio)), 0],
  };
}
