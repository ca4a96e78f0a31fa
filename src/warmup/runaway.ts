import type { CompiledAction } from '../kernel/compiled-action';
import { norm } from '../stats/descriptive';
import { RUNAWAY } from './policy';

/**
 * For a point x to which a walker has run away: whether the weight's modulus grows there as no more than a power of
 * the rate at which its phase turns. The integral then exists as an oscillating one, and a flow will confine it.
 */
export function onlyOscillates(action: CompiledAction, x: Float64Array): boolean {
  const at = (share: number): ReturnType<CompiledAction['evaluate']> =>
    action.evaluate(Float64Array.from({ length: 2 * x.length }, (_, k) => (k % 2 ? 0 : share * x[k / 2])));
  const level = at(0).action[0] - RUNAWAY.fall;
  let [near, far] = [0, 1];
  for (let halving = 0; halving < RUNAWAY.halvings; halving++) {
    const middle = (near + far) / 2;
    if (at(middle).action[0] > level) near = middle;
    else far = middle;
  }
  const turning = norm(at(near).gradient.map((entry, k) => (k % 2 ? entry * near * x[k >> 1] : 0)));
  return RUNAWAY.power * Math.log(turning) > RUNAWAY.fall;
}
