import type { Atlas, Cell } from './atlas';
import type { Batch } from './batch';
import { Location } from './mixture';
import type { Random } from './random';
import type { Guide } from './transitions';

/** Up to this dimension a fresh draw from a component is accepted often enough to try. */
const REDRAWN_UP_TO = 12;
/** The shares of jumps that draw afresh, and that change their radius by a random factor, which reaches any power-law tail. */
const MANNERS = { redraw: 0.3, stretch: 0.25 };
/**
 * No jump begins or ends where the slope is this many times a Gaussian's. Trajectories cannot leave such a place, and
 * beyond a high barrier it is a fold of the Euler steps, which is no part of the contour.
 */
const STEEPEST = 25;

/**
 * Carries the chains of a batch between the components of a mixture, and sizes their local steps to where they are.
 * Both keep exp(−U + boost) exactly invariant.
 */
export class Jumps implements Guide {
  private readonly current: Location[];
  private readonly proposed: Location[];
  private readonly scales: Float64Array;
  /** Of each chain's jump: the component that it aims at, or −1 if it has failed already. */
  private readonly targets: Int32Array;
  private readonly chances: Float64Array;
  private readonly white: Float64Array;
  private readonly point: Float64Array;

  constructor(
    private readonly atlas: Atlas,
    private readonly batch: Batch,
  ) {
    const { chains, dimension } = batch.potential;
    const locations = (): Location[] => Array.from({ length: chains }, () => new Location(atlas.mixture));
    [this.current, this.proposed] = [locations(), locations()];
    [this.white, this.point] = [new Float64Array(dimension), new Float64Array(dimension)];
    this.scales = new Float64Array(chains);
    this.targets = new Int32Array(chains);
    this.chances = new Float64Array(atlas.cells.length);
    this.current.forEach((location, chain) => this.locate(chain, location));
  }

  cellOf(chain: number): Cell {
    return this.atlas.cells[this.current[chain].cell];
  }

  stepScale(chain: number): number {
    const component = this.batch.randoms[chain].pick(this.stepChancesAt(this.current[chain]));
    return (this.scales[chain] = this.atlas.cells[component].stepScale);
  }

  /** The cubes of the responsibilities, so that a wide component seldom sets the step inside a narrow one. */
  private stepChancesAt({ responsibilities }: Location): Float64Array {
    const { chances } = this;
    let sum = 0;
    for (let k = 0; k < chances.length; k++)
      sum += chances[k] = responsibilities[k] * responsibilities[k] * responsibilities[k];
    for (let k = 0; k < chances.length; k++) chances[k] /= sum;
    return chances;
  }

  private chanceOfStep(location: Location, scale: number): number {
    const chances = this.stepChancesAt(location);
    let sum = 0;
    for (let k = 0; k < chances.length; k++) if (this.atlas.cells[k].stepScale === scale) sum += chances[k];
    return sum;
  }

  /** The way back must be as likely to take the same step, and the boost may differ at the two ends. */
  confirms(chain: number): boolean {
    const { cells } = this.atlas;
    const [from, to] = [this.current[chain], this.proposed[chain]];
    this.locate(chain, to);
    const [forth, back] = [this.chanceOfStep(from, this.scales[chain]), this.chanceOfStep(to, this.scales[chain])];
    const gain = to.cell === from.cell ? 1 : Math.exp(cells[to.cell].logBoost - cells[from.cell].logBoost);
    // The uniform is drawn in any case, so that rounding cannot shift the stream.
    return this.batch.randoms[chain].uniform() * forth < gain * back && this.arrive(chain);
  }

  /**
   * Each chain picks a component a by its responsibility and another, b, by its share s. It keeps its white coordinates,
   * mirrors or stretches them, or draws new ones. With Q the sum of the components' densities, Metropolis then compares
   * exp(−U + boost) / (s Q) at the two ends: the Jacobian of the map is in Q.
   */
  jump(): void {
    const { potential, energyChanges } = this.batch;
    for (let chain = 0; chain < potential.chains; chain++) this.propose(chain);
    potential.evaluate(true);
    for (let chain = 0; chain < potential.chains; chain++) {
      const target = this.targets[chain];
      if (target >= 0 && !this.isSteep(chain, target)) {
        this.locate(chain, this.proposed[chain]);
        energyChanges[chain] += this.energy(chain, this.proposed[chain], target);
      } else energyChanges[chain] = Infinity;
    }
    this.batch.decide(this.arrival);
  }

  private readonly arrival = { confirms: (chain: number): boolean => this.arrive(chain) };

  private propose(chain: number): void {
    const { white, point, atlas, batch } = this;
    const { position, chains, value } = batch.potential;
    const [random, from] = [batch.randoms[chain], this.current[chain]];
    const source = random.pick(from.responsibilities);
    const target = random.pick(atlas.shares);
    const stretching = this.chooseWhite(from, source, random);
    const mayLeave = value[chain] === Infinity || !this.isSteep(chain, source);
    this.targets[chain] = mayLeave && atlas.density.frames[target].place(white, point) ? target : -1;
    if (this.targets[chain] < 0) return;
    batch.energyChanges[chain] = stretching - this.energy(chain, from, source);
    atlas.massFrame.whiten(point, white);
    for (let i = 0; i < white.length; i++) position[i * chains + chain] = white[i];
  }

  /** Fills in the white coordinates to jump to, and gives what a change of their radius adds to the energy. */
  private chooseWhite(from: Location, source: number, random: Random): number {
    const [{ white }, { density }] = [this, this.atlas];
    const manner = random.uniform();
    if (white.length <= REDRAWN_UP_TO && manner < MANNERS.redraw) {
      density.draw(random, white);
      return 0;
    }
    const squared = density.frames[source].whiten(from.x, white);
    const logStretch = manner > 1 - MANNERS.stretch ? random.normal() / Math.sqrt(white.length) : 0;
    const factor = (random.uniform() < 0.5 ? -1 : 1) * Math.exp(logStretch);
    for (let i = 0; i < white.length; i++) white[i] *= factor;
    return (
      logStretch &&
      density.logProfile(squared) - density.logProfile(squared * factor * factor) - white.length * logStretch
    );
  }

  private energy(chain: number, { cell, logDensity }: Location, component: number): number {
    const { cells } = this.atlas;
    return this.batch.potential.value[chain] - cells[cell].logBoost + logDensity + cells[component].logShare;
  }

  private isSteep(chain: number, component: number): boolean {
    const { gradient, chains, dimension } = this.batch.potential;
    let squared = 0;
    for (let i = chain; i < gradient.length; i += chains) squared += gradient[i] * gradient[i];
    return !(squared * this.atlas.widths[component] ** 2 < STEEPEST ** 2 * dimension);
  }

  /** From the position as the batch holds it, so that a resumed chain finds the same to the last bit. */
  private locate(chain: number, location: Location): void {
    const { position, chains } = this.batch.potential;
    for (let i = 0; i < this.white.length; i++) this.white[i] = position[i * chains + chain];
    this.atlas.massFrame.place(this.white, location.x);
    this.atlas.density.locate(location);
  }

  private arrive(chain: number): true {
    const left = this.current[chain];
    this.current[chain] = this.proposed[chain];
    this.proposed[chain] = left;
    return true;
  }
}
