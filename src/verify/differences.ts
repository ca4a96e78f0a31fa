import type { Complex } from '../graph/complex';

const SHRINK = 4;
const MOST_STEPS = 14;
const GOOD_ENOUGH = 1e-9;

export interface Difference {
  value: Complex;
  /** From truncation and rounding together. */
  error: number;
}

/**
 * The derivative of `f` at 0, by central differences and one round of Richardson's extrapolation. The step shrinks
 * from `widest` until successive estimates agree, so it never depends on the value that is being checked.
 */
export function differentiate(f: (step: number) => Complex, widest: number): Difference {
  const central = (step: number): Difference => {
    const [above, below] = [f(step), f(-step)];
    return { value: above.sub(below).div(2 * step), error: (Number.EPSILON * (above.abs() + below.abs())) / step };
  };
  let coarse = central(widest);
  let best: Difference = { value: coarse.value, error: Infinity };
  let previous: Complex | undefined;
  for (let n = 1; n < MOST_STEPS && !(best.error <= GOOD_ENOUGH * best.value.abs()); n++) {
    const fine = central(widest / SHRINK ** n);
    if (fine.error > best.error) break;
    const value = fine.value.add(fine.value.sub(coarse.value).div(SHRINK ** 2 - 1));
    const error = previous ? value.sub(previous).abs() + fine.error : Infinity;
    if (error < best.error) best = { value, error };
    [coarse, previous] = [fine, value];
  }
  return best;
}
