import { Complex } from '../graph/complex';
import { unitVector } from '../kernel/vectors';

export const ROUTE_NAMES = ['tape', 'compiled', 'hand'] as const;
export type RouteName = (typeof ROUTE_NAMES)[number];

export interface FlowPoint {
  x: readonly number[];
  tau: number;
}

/** Where a point flows to, the action there, and minus the derivatives of Re(S(z(x, τ)) − sampled). */
export interface Forces {
  z: Complex[];
  action: Complex;
  /** The part of log det J that is in the sampled action, on a route that has one. */
  sampled?: Complex;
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

/** The real part of a pull-back is Re Σᵢ uᵢ Jᵢⱼ, so each row of J takes two. */
export function jacobianRows(size: number, pullBack: (u: Complex[]) => Complex[]): Complex[][] {
  return Array.from({ length: size }, (_, i) => {
    const [re, im] = [new Complex(1), new Complex(0, -1)].map((weight) => pullBack(unitVector(size, i, weight)));
    return re.map((entry, j) => new Complex(entry.re, im[j].re));
  });
}
