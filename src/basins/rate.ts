// What the flow does about one point.
import type { CompiledAction, ComplexArray } from '../kernel/compiled-action';
import { solve, type SparseFactor } from '../linear/factor';
import { norm } from '../stats/descriptive';
import { RATE } from './policy';

/** The real parts, or with 1 the imaginary ones. */
function partOf(values: ComplexArray, part: number): Float64Array {
  const parts = new Float64Array(values.length / 2);
  for (let i = 0; i < parts.length; i++) parts[i] = values[2 * i + part];
  return parts;
}

/** The rate at which the flow stretches its fastest mode at z: the norm of A conj(H), by power iteration. */
export function localRate(action: CompiledAction, z: ComplexArray, preconditioner?: SparseFactor): number {
  const vector = z.map((_, k) => Math.cos(k * k));
  for (let iteration = 0; iteration < RATE.powerIterations; iteration++) {
    const length = norm(vector) || 1;
    for (let k = 0; k < vector.length; k++) vector[k] /= length;
    const product = action.hessianTimes(z, vector);
    [1, -1].forEach((sign, part) => {
      const values = partOf(product, part);
      const velocity = preconditioner ? solve(preconditioner, values) : values;
      for (let i = 0; i < velocity.length; i++) vector[2 * i + part] = sign * velocity[i];
    });
  }
  return norm(vector) < Infinity ? norm(vector) : Infinity;
}

/** How fast the flow raises Re S at z: ḡ A g. */
export function climbAt(action: CompiledAction, z: ComplexArray, preconditioner?: SparseFactor): number {
  const { gradient } = action.evaluate(z);
  return [0, 1].reduce((sum, part) => {
    const slope = partOf(gradient, part);
    const velocity = preconditioner ? solve(preconditioner, slope) : slope;
    return sum + slope.reduce((total, entry, i) => total + entry * velocity[i], 0);
  }, 0);
}
