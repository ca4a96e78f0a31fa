import type { CompiledAction } from '../kernel/compiled-action';
import { fromReal } from '../kernel/vectors';
import { isAngle, type Periods, realPart } from '../periods';
import { norm } from '../stats/descriptive';
import { RUNAWAY } from './policy';

/**
 * For a point x to which a walker has run away: whether the weight's modulus grows there as no more than a power of
 * the rate at which its phase turns. The integral then exists as an oscillating one, and a flow will confine it. The
 * angles stay where they are on the way out.
 */
export function onlyOscillates(action: CompiledAction, periods: Periods, x: Float64Array): boolean {
  const outwards = realPart(x, periods);
  const at = (share: number): ReturnType<CompiledAction['evaluate']> =>
    action.evaluate(fromReal(x.map((value, i) => (isAngle(periods, i) ? value : share * value))));
  const level = at(0).action[0] - RUNAWAY.fall;
  let [near, far] = [0, 1];
  for (let halving = 0; halving < RUNAWAY.halvings; halving++) {
    const middle = (near + far) / 2;
    if (at(middle).action[0] > level) near = middle;
    else far = middle;
  }
  const turning = norm(at(near).gradient.map((entry, k) => (k % 2 ? entry * near * outwards[k >> 1] : 0)));
  return RUNAWAY.power * Math.log(turning) > RUNAWAY.fall;
}
