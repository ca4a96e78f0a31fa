// What the flow does about one point.
import type { CompiledAction, ComplexArray } from '../kernel/compiled-action';
import { solve, type SparseFactor } from '../linear/factor';
import { norm } from '../stats/descriptive';
import { RATE } from './policy';

/** The rate at which the flow stretches its fastest mode at z: the norm of A conj(H), by power iteration. */
export function localRate(action: CompiledAction, z: ComplexArray, preconditioner?: SparseFactor): number {
  let vector: Float64Array = z.map((_, k) => Math.cos(k * k));
  for (let iteration = 0; iteration < RATE.powerIterations; iteration++) {
    const length = norm(vector) || 1;
    const unit = vector.map((entry) => entry / length);
    const product = action.hessianTimes(z, unit);
    const parts = [1, -1].map((sign, part) => {
      const values = Float64Array.from({ length: action.size }, (_, i) => sign * product[2 * i + part]);
      return preconditioner ? solve(preconditioner, values) : values;
    });
    vector = product.map((_, k) => parts[k % 2][k >> 1]);
  }
  return norm(vector) < Infinity ? norm(vector) : Infinity;
}

/** How fast the flow raises Re S at z: ḡ A g. */
export function climbAt(action: CompiledAction, z: ComplexArray, preconditioner?: SparseFactor): number {
  const { gradient } = action.evaluate(z);
  return [0, 1].reduce((sum, part) => {
    const slope = Float64Array.from({ length: action.size }, (_, i) => gradient[2 * i + part]);
    const velocity = preconditioner ? solve(preconditioner, slope) : slope;
    return sum + slope.reduce((total, entry, i) => total + entry * velocity[i], 0);
  }, 0);
}
