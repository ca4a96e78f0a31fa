import type { Pair } from '../graph/complex';

/**
 * The reweighting factor of eq. (4.2), as its logarithm:
 *
 *     w = det J · exp(−i Im S − W̃(τ)),        ⟨O⟩ = Σ w O / Σ w.
 *
 * HMC samples exp(−Re S − W(τ)), so w is the rest of the integrand. Every τ gives the same integral, and W̃ only says
 * how much each is to count. Where the sampler favours a point by exp(boost), for its basin or for a part of its
 * |det J|, that is taken out again too.
 */
export function logWeight(logDetJacobian: Pair, action: Pair, reweighting: number, boost = 0): Pair {
  return [logDetJacobian[0] - reweighting - boost, logDetJacobian[1] - action[1]];
}
