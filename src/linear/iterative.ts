// Methods for a symmetric matrix that is known only by its products.

export type Product = (vector: Float64Array) => Float64Array;

/** For typed arrays alone, which keeps it fast in inner loops. */
export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

export function addTo(target: Float64Array, factor: number, vector: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * vector[i];
}

/**
 * Solves M x = `right` for a matrix with no negative eigenvalue. It stops after so many `steps`, or once the squared
 * residual is down to the share `tolerance` of the first.
 */
export function conjugateGradients(
  times: Product,
  right: Float64Array,
  { steps, tolerance }: { steps: number; tolerance: number },
): Float64Array {
  const [solution, residual, direction] = [new Float64Array(right.length), right.slice(), right.slice()];
  let squared = dot(residual, residual);
  const enough = tolerance * squared;
  for (let step = 0; step < steps && squared > enough; step++) {
    const image = times(direction);
    const [length, before] = [squared / dot(direction, image), squared];
    addTo(solution, length, direction);
    addTo(residual, -length, image);
    squared = dot(residual, residual);
    for (let k = 0; k < solution.length; k++) direction[k] = residual[k] + (squared / before) * direction[k];
  }
  return solution;
}

/** By so many `products` of power iteration, which nears it from below. */
export function largestEigenvalue(times: Product, size: number, products: number): number {
  let vector: Float64Array = Float64Array.from({ length: size }, (_, i) => Math.cos(i * i));
  for (let product = 0; product < products; product++) {
    const length = Math.sqrt(dot(vector, vector)) || 1;
    vector = times(vector.map((entry) => entry / length));
  }
  return Math.sqrt(dot(vector, vector));
}
