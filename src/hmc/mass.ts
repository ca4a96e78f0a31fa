import { factorFromCholesky, SymmetricBand } from '../linear/band';
import { fromWhite, type SparseFactor, toWhite } from '../linear/factor';

/**
 * A mass matrix M. The driver moves in white coordinates y = M^½ (x − centre), in which the mass is one;
 * the potential applies the change of coordinates, so that it can be compiled with the force.
 */
export interface Mass {
  matrix: SparseFactor;
  centre: Float64Array;
}

export function whiteCoordinates({ matrix, centre }: Mass, x: ArrayLike<number>): Float64Array {
  const offsets = new Float64Array(x);
  for (let i = 0; i < offsets.length; i++) offsets[i] -= centre[i];
  return toWhite(matrix, offsets);
}

export function originalCoordinates({ matrix, centre }: Mass, y: ArrayLike<number>): Float64Array {
  const x = fromWhite(matrix, y);
  for (let i = 0; i < x.length; i++) x[i] += centre[i];
  return x;
}

/** One refinement may soften a direction by about this factor, and no more: a flat one would run away. */
const LEAST_CURVATURE = 0.05;

/**
 * The mass in whose white coordinates the curvature is one, given the mean `hessian` of the potential in those of
 * `matrix` (dense, by variable). Curvature, unlike the chains' covariance, is not fooled by separate basins.
 */
export function refineMass(matrix: SparseFactor, hessian: Float64Array, least = LEAST_CURVATURE): SparseFactor {
  const { order, rowStart, columns, values, diagonal } = matrix;
  const size = order.length;
  const white = new SymmetricBand(size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++)
      white.add(i, j, (hessian[order[i] * size + order[j]] + hessian[order[j] * size + order[i]]) / 2);
  }
  // The shift is the least that leaves every direction a clearly positive curvature.
  let shift = 0;
  while (!white.cholesky(shift - least)) {
    shift = Math.max(2 * shift, least);
    if (shift > 1e12) return matrix;
  }
  const correction = white.cholesky(shift) as SymmetricBand;

  const root = new SymmetricBand(size);
  const addRow = (i: number, k: number, weight: number): void => {
    const [to, from] = [root.row(i), correction.row(k)];
    for (let j = 0; j <= k; j++) root.entries[to + j] += weight * correction.entries[from + j];
  };
  for (let i = 0; i < size; i++) {
    addRow(i, i, Math.sqrt(diagonal[i]));
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++)
      addRow(i, columns[k], values[k] * Math.sqrt(diagonal[columns[k]]));
  }
  return factorFromCholesky(root, order);
}
