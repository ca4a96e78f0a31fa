import type { ExactValues } from 'thimble-hmc';

function binomial(n: number, k: number): number {
  return k === 0 ? 1 : (binomial(n - 1, k - 1) * n) / k;
}

/**
 * Z ∝ exp(n mu²) ⟨(|σ + m|² − mu²)ⁿ⟩, over one complex number σ with the weight exp(−n |σ|²). That is a polynomial in
 * m and mu, as ⟨|σ + m|^(2k)⟩ = Σⱼ C(k, j)² (k − j)! n^(j − k) m^(2j).
 */
export function exact({ n, m, mu }: Record<'n' | 'm' | 'mu', number>): ExactValues | undefined {
  const moment = (k: number): number => (k === 0 ? 1 : (moment(k - 1) * k) / n);
  const slope = (x: number, power: number): number => power && power * x ** (power - 1);
  let [total, byMass, byPotential, gross] = [0, 0, 0, 0];
  for (let k = 0; k <= n; k++) {
    for (let j = 0; j <= k; j++) {
      const coefficient = (-1) ** (n - k) * binomial(n, k) * binomial(k, j) ** 2 * moment(k - j);
      const term = coefficient * m ** (2 * j) * mu ** (2 * (n - k));
      total += term;
      gross += Math.abs(term);
      byMass += coefficient * slope(m, 2 * j) * mu ** (2 * (n - k));
      byPotential += coefficient * m ** (2 * j) * slope(mu, 2 * (n - k));
    }
  }
  // The terms alternate, and at large n their sum has too few digits left.
  if (!(gross < 1e8 * Math.abs(total))) return undefined;
  return { density: [mu + byPotential / (2 * n * total), 0], condensate: [byMass / (2 * n * total), 0] };
}
