import type { Potential } from './potential';

/** In white coordinates, where the distribution is about 1 wide. */
const DISPLACEMENT = 1e-4;
/** A chain at a sharp feature, such as the zero of a determinant, counts for no more than this many typical ones. */
const OUTLIER = 8;

/**
 * The Hessian by differences of the gradient, among some `variables`, as a weighted mean over each `groupSize`
 * chains. The potential must be evaluated at their points; its gradient is left overwritten.
 */
export function meanHessian(
  potential: Potential,
  weights: number[],
  groupSize: number,
  variables = [...Array(potential.dimension).keys()],
): Float64Array[] {
  const [{ chains, position, gradient }, size] = [potential, variables.length];
  const base = gradient.slice();
  const means = Array.from({ length: Math.ceil(weights.length / groupSize) }, () => new Float64Array(size ** 2));
  for (const [j, variable] of variables.entries()) {
    const original = position.slice(variable * chains, (variable + 1) * chains);
    position.set(
      original.map((coordinate) => coordinate + DISPLACEMENT),
      variable * chains,
    );
    potential.evaluate(false);
    position.set(original, variable * chains);
    for (let k = 0; k < gradient.length; k++) gradient[k] = (gradient[k] - base[k]) / DISPLACEMENT;

    means.forEach((mean, group) => {
      const members = weights.slice(group * groupSize, (group + 1) * groupSize).map((weight, k) => {
        const chain = group * groupSize + k;
        let squares = 0;
        for (let i = chain; i < gradient.length; i += chains) squares += gradient[i] ** 2;
        return { chain, weight, norm: weight * Math.sqrt(squares) };
      });
      const usable = members
        .filter(({ weight, norm }) => weight > 0 && Number.isFinite(norm))
        .sort((a, b) => a.norm - b.norm);
      if (usable.length === 0) mean[j * size + j] = 1;
      for (const { chain, weight, norm } of usable) {
        const share = (weight / usable.length) * Math.min(1, (OUTLIER * usable[usable.length >> 1].norm) / norm || 0);
        for (let i = 0; i < size; i++) mean[j * size + i] += share * gradient[variables[i] * chains + chain];
      }
    });
  }
  return means;
}
