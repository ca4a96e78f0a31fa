import type { Complex } from '../graph/complex';

export const ROUTE_NAMES = ['tape', 'compiled', 'hand'] as const;
export type RouteName = (typeof ROUTE_NAMES)[number];

export interface FlowPoint {
  x: readonly number[];
  tau: number;
}

/** Where a point flows to, the action there, and minus the derivatives of Re S(z(x, τ)). */
export interface Forces {
  z: Complex[];
  action: Complex;
  force: number[];
  tauForce: number;
}

/** One way to differentiate a flow whose settings are fixed. */
export interface Route {
  forces(point: FlowPoint): Forces;
  /** Entry [i][j] is ∂zᵢ/∂xⱼ. */
  jacobian(point: FlowPoint): Complex[][];
  /** Its imaginary part lies in [−π, π]. */
  logDetJacobian(point: FlowPoint): Complex;
}

export function isFiniteFlow({ z, action, force, tauForce }: Forces): boolean {
  return [...z.map((entry) => entry.abs()), action.abs(), ...force, tauForce].every(Number.isFinite);
}
