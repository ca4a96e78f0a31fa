import { Curve } from './curve';
import type { Dynamics } from './dynamics';
import type { Potential } from './potential';

/** A batch of chains under way, and the exactly solvable moves from which the integrators are made. */
export class PhaseSpace {
  readonly momentum: Float64Array;
  readonly tauMomentum: Float64Array;
  /** Each chain's Δs for this trajectory. */
  readonly step: Float64Array;
  /** p², and 1/m(τ): the moves keep both up to date. */
  readonly momentumSquared: Float64Array;
  readonly inverseMass: Float64Array;
  readonly movesTau: boolean;
  private readonly logMass: Curve;
  private readonly tauPotential: Curve;

  constructor(
    readonly potential: Potential,
    readonly dynamics: Dynamics,
  ) {
    const { chains, dimension } = potential;
    this.momentum = new Float64Array(chains * dimension);
    this.tauMomentum = new Float64Array(chains);
    this.step = new Float64Array(chains).fill(dynamics.stepSize);
    this.momentumSquared = new Float64Array(chains);
    this.inverseMass = new Float64Array(chains);
    this.movesTau = dynamics.tau[1] > dynamics.tau[0];
    this.logMass = new Curve(dynamics.logMass, dynamics.tau);
    this.tauPotential = new Curve(dynamics.tauPotential, dynamics.tau);
  }

  setTau(chain: number, tau: number): void {
    this.potential.tau[chain] = tau;
    this.inverseMass[chain] = Math.exp(-this.logMass.at(tau));
  }

  /** H, once the potential's value is known. */
  energy(chain: number): number {
    const { tau, value } = this.potential;
    const kinetic =
      this.momentumSquared[chain] * this.inverseMass[chain] + this.tauMomentum[chain] ** 2 / this.dynamics.tauMass;
    return kinetic / 2 + value[chain] + this.tauPotential.at(tau[chain]);
  }

  /** p ← p − duration × ∂U/∂x. */
  kick(chain: number, duration: number): void {
    const { momentum } = this;
    const { gradient, chains } = this.potential;
    let squared = 0;
    for (let i = chain; i < momentum.length; i += chains) {
      const p = momentum[i] - duration * gradient[i];
      momentum[i] = p;
      squared += p * p;
    }
    this.momentumSquared[chain] = squared;
  }

  /** x ← x + scale × p. */
  drift(chain: number, scale: number): void {
    const { momentum } = this;
    const { position, chains } = this.potential;
    for (let i = chain; i < momentum.length; i += chains) position[i] += scale * momentum[i];
  }

  /** The force on τ from U and W. */
  potentialForce(chain: number): number {
    return -this.potential.tauGradient[chain] - this.tauPotential.slope(this.potential.tau[chain]);
  }

  /** The force on τ from p²/2m(τ): the last term of eq. (6.6). */
  kineticForce(chain: number): number {
    return 0.5 * this.momentumSquared[chain] * this.inverseMass[chain] * this.logMass.slope(this.potential.tau[chain]);
  }
}
