import { Curve } from '../hmc/curve';
import type { Dynamics } from '../hmc/dynamics';
import type { Atlas } from '../hmc/atlas';
import { Location } from '../hmc/mixture';
import type { Potential } from '../hmc/potential';
import type { Random } from '../hmc/random';
import type { Reference } from './references';

/**
 * The potential under which HMC samples p̃^share q^(1 − share). With U the target's potential, the chains of a run sample
 *
 *     p̃ = m(τ)^(N/2) exp(−U − W(τ) + boost),
 *
 * where the first factor is what the momenta leave. q is the reference in y, and is flat in τ.
 */
export class Blend implements Potential {
  share = 1;
  /** log (p̃/q) of each chain, where the value was last taken. */
  readonly logRatios: Float64Array;
  readonly chains: number;
  readonly dimension: number;
  readonly position: Float64Array;
  readonly tau: Float64Array;
  readonly gradient: Float64Array;
  readonly tauGradient: Float64Array;
  readonly value: Float64Array;
  private readonly logMass: Curve;
  private readonly tauPotential: Curve;
  private readonly y: Float64Array;
  private readonly slope: Float64Array;
  private readonly location: Location | undefined;

  constructor(
    private readonly target: Potential,
    private readonly reference: Reference,
    private readonly dynamics: Dynamics,
    private readonly atlas?: Atlas,
  ) {
    ({ chains: this.chains, dimension: this.dimension, position: this.position, tau: this.tau } = target);
    ({ gradient: this.gradient, tauGradient: this.tauGradient, value: this.value } = target);
    this.logRatios = new Float64Array(target.chains);
    this.logMass = new Curve(dynamics.logMass, dynamics.tau);
    this.tauPotential = new Curve(dynamics.tauPotential, dynamics.tau);
    [this.y, this.slope] = [new Float64Array(target.dimension), new Float64Array(target.dimension + 1)];
    this.location = atlas && new Location(atlas.mixture);
  }

  /** Puts a chain at a point drawn from q, and says whether that lies in the domain. */
  draw(chain: number, random: Random): boolean {
    const [{ y, chains, position }, [low, high]] = [this, this.dynamics.tau];
    this.tau[chain] = low + (high - low) * random.uniform();
    const isInside = this.reference.draw(random, Math.exp(this.logMass.at(this.tau[chain])), y);
    for (let i = 0; i < y.length; i++) position[i * chains + chain] = y[i];
    return isInside;
  }

  evaluate(withValue: boolean): void {
    const { target, chains, gradient, slope, share, dimension } = this;
    target.evaluate(withValue);
    for (let chain = 0; chain < chains; chain++) {
      const energy = this.referenceEnergy(chain, slope);
      if (withValue) this.blendValue(chain, energy);
      for (let i = 0, at = chain; i < dimension; i++, at += chains)
        gradient[at] = share * gradient[at] + (1 - share) * slope[i];
      const tau = this.tau[chain];
      const own = (slope[dimension] + dimension / 2) * this.logMass.slope(tau) - this.tauPotential.slope(tau);
      this.tauGradient[chain] = share * this.tauGradient[chain] + (1 - share) * own;
    }
  }

  evaluateValue(): void {
    this.target.evaluateValue();
    for (let chain = 0; chain < this.chains; chain++) this.blendValue(chain, this.referenceEnergy(chain));
  }

  isOutside(chain: number): boolean {
    return this.target.isOutside(chain);
  }

  /** The U that would make p̃ equal to q. It leaves the chain's position in `y`. */
  private referenceEnergy(chain: number, slope?: Float64Array): number {
    const [{ y, chains, position }, [low, high], tau] = [this, this.dynamics.tau, this.tau[chain]];
    for (let i = 0; i < y.length; i++) y[i] = position[i * chains + chain];
    const logMass = this.logMass.at(tau);
    const rest = (y.length / 2) * logMass - this.tauPotential.at(tau) + (low < high ? Math.log(high - low) : 0);
    return this.reference.energy(y, Math.exp(logMass), slope) + rest;
  }

  private blendValue(chain: number, referenceEnergy: number): void {
    const energy = this.value[chain] - this.boost();
    this.logRatios[chain] = Number.isFinite(energy) && !this.isOutside(chain) ? referenceEnergy - energy : -Infinity;
    this.value[chain] = this.share * energy + (1 - this.share) * referenceEnergy;
  }

  private boost(): number {
    const { atlas, location } = this;
    if (!atlas || !location) return 0;
    atlas.massFrame.place(this.y, location.x);
    atlas.density.locate(location);
    return atlas.cells[location.cell].logBoost;
  }
}
