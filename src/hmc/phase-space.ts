import { Curve } from './curve';
import type { Dynamics } from './dynamics';
import type { Potential } from './potential';

/** A batch of chains under way, and the exactly solvable moves from which the integrators are made. */
export class PhaseSpace {
  readonly momentum: Float64Array;
  readonly tauMomentum: Float64Array;
  /** Each chain's Δs for this trajectory. */
  readonly step: Float64Array;
  /** Room for an integrator to put the amounts of a move in. */
  readonly amounts: Float64Array;
  /** p², and 1/m(τ): the moves keep both up to date. */
  readonly momentumSquared: Float64Array;
  readonly inverseMass: Float64Array;
  readonly movesTau: boolean;
  /** What the moves read. It has one shape: a sampler has many, and V8 would compile the moves again for each. */
  readonly dynamics: Required<Pick<Dynamics, 'tau' | 'tauMass' | 'leapfrogSteps' | 'largestKick'>>;
  private readonly logMass: Curve;
  private readonly tauPotential: Curve;

  constructor(
    readonly potential: Potential,
    dynamics: Dynamics,
  ) {
    const { tau, logMass, tauPotential, tauMass, stepSize, leapfrogSteps, largestKick = 0 } = dynamics;
    this.dynamics = { tau, tauMass, leapfrogSteps, largestKick };
    const { chains, dimension } = potential;
    this.momentum = new Float64Array(chains * dimension);
    this.tauMomentum = new Float64Array(chains);
    this.step = new Float64Array(chains).fill(stepSize);
    this.amounts = new Float64Array(chains);
    this.momentumSquared = new Float64Array(chains);
    this.inverseMass = new Float64Array(chains);
    this.movesTau = tau[1] > tau[0];
    this.logMass = new Curve(logMass, tau);
    this.tauPotential = new Curve(tauPotential, tau);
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

  /** p ← p − duration × ∂U/∂x, with each chain's own duration. All go together, so that memory is read in its order. */
  kick(wanted: Float64Array): void {
    const { momentum, momentumSquared } = this;
    const { gradient, chains } = this.potential;
    const durations = this.dynamics.largestKick ? this.shortened(wanted, this.dynamics.largestKick) : wanted;
    momentumSquared.fill(0);
    for (let row = 0; row < momentum.length; row += chains) {
      for (let chain = 0; chain < chains; chain++) {
        const p = momentum[row + chain] - durations[chain] * gradient[row + chain];
        momentum[row + chain] = p;
        momentumSquared[chain] += p * p;
      }
    }
  }

  /** Any force that depends on the position alone keeps volume and can be reversed, so this leaves HMC exact. */
  private shortened(durations: Float64Array, largestKick: number): Float64Array {
    const { gradient, chains } = this.potential;
    return durations.map((duration, chain) => {
      let squared = 0;
      for (let i = chain; i < gradient.length; i += chains) squared += gradient[i] * gradient[i];
      return duration * Math.min(1, largestKick / (this.step[chain] * Math.sqrt(squared)));
    });
  }

  /** x ← x + scale × p, likewise. */
  drift(scales: Float64Array): void {
    const { momentum } = this;
    const { position, chains } = this.potential;
    for (let row = 0; row < momentum.length; row += chains) {
      for (let chain = 0; chain < chains; chain++) position[row + chain] += scales[chain] * momentum[row + chain];
    }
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
