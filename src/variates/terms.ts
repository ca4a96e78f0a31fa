/**
 * Control variates, as JSON holds them. For any holomorphic field v, with g = dS/dz,
 *
 *     ⟨v·g − div v⟩ = 0,
 *
 * since it is a total derivative under the integral. Such a *term* can be taken off an observable, and leaves its mean.
 * No number here can cause a bias, but for a linear term's `divergence` and the inverse's `diagonal`.
 */
import type { Pair } from '../graph/complex';

/** A real and an imaginary part for each entry. */
export type ComplexList = number[];

/** The rows that have any entries. */
export type ComplexMatrix = { row: number; columns: number[]; values: ComplexList }[];

export type Term =
  /** On these variables, vᵢ = scaleᵢ tᵢ^power with tᵢ = (zᵢ − centreᵢ) / scaleᵢ. For angles, tᵢ = exp(i zᵢ / scaleᵢ). */
  | { kind: 'local'; power: number; variables: number[] }
  | { kind: 'constant'; field: ComplexList }
  /** v = Aᵀ × matrix × (z − centres), where A is the basis's inverse. No column is that of an angle. */
  | { kind: 'linear'; matrix: ComplexMatrix; divergence: Pair }
  /** v = Aᵀ u, with uᵢ a polynomial in tᵢ. Each power from 0 on has a coefficient for each variable. It is 0 on angles. */
  | { kind: 'polynomial'; coefficients: ComplexList[] };

/**
 * A matrix A near the inverse of a symmetric one, H. With H ≈ M = L D Lᵀ, and from p = y = 0, each step does
 * p ← α M⁻¹(g − H y) + β p and y ← y + p. The last y is A g.
 */
export interface Inverse {
  /** L without its diagonal: every variable's row, in the order of elimination. */
  lower: ComplexMatrix;
  /** 1/D, by variable. */
  reciprocals: ComplexList;
  steps: [alpha: Pair, beta: Pair][];
  /** H. One step needs none of it. */
  matrix: ComplexMatrix;
  /** Of A, where a polynomial term needs it. */
  diagonal?: ComplexList;
}

/** What all terms share. */
export interface Basis {
  /** For all variables, or for each. */
  areAngles: boolean | boolean[];
  centres: ComplexList;
  scales: number[];
  inverse?: Inverse;
}

export function isAngleIn({ areAngles }: Pick<Basis, 'areAngles'>, variable: number): boolean {
  return Array.isArray(areAngles) ? areAngles[variable] : areAngles;
}

export interface Variates extends Basis {
  terms: Term[];
  /** For each entry of each observable, what is taken off it. */
  combinations: [term: number, re: number, im: number][][];
}

export interface ControlVariates {
  /** A hash of the integral, the observables, the sampler and the `variates`. If it does not match, they are fitted anew. */
  fittedFor: string;
  /** Absent where none pays. */
  variates?: Variates;
}
