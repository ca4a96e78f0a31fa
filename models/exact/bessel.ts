/** I₁(x)/I₀(x), by the continued fraction Iₖ/Iₖ₋₁ = x/(2k + x Iₖ₊₁/Iₖ). Its error falls as exp(−k²/|x|). */
export function besselRatio(x: number): number {
  if (Math.abs(x) > 1e8) return Math.sign(x) - 1 / (2 * x);
  let ratio = 0;
  for (let k = 30 + Math.ceil(7 * Math.sqrt(Math.abs(x))); k >= 1; k--) ratio = x / (2 * k + x * ratio);
  return ratio;
}
