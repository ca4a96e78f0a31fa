import type { Potential } from './potential';
import { Random, type RandomState } from './random';

/** All that a chain carries from one trajectory to the next. */
export interface ChainState {
  position: Float64Array;
  tau: number;
  random: RandomState;
}

/** What became of a proposal. */
export enum Outcome {
  Accepted,
  /** The ordinary accept–reject test turned it down. */
  Rejected,
  /** Its energy was so far off that the integrator must have been unstable. */
  Diverged,
  NonFinite,
  /** It would have been accepted, but lay outside the potential's domain. */
  Outside,
  /** It passed that test, and failed a second one that has nothing to do with the size of the step. */
  Unconfirmed,
}

/** A second accept–reject test, for proposals that have passed the first. Two in turn keep detailed balance too. */
export interface SecondTest {
  confirms(chain: number): boolean;
}

const DIVERGENT_ENERGY = 50;
/** No run resolves the weight on a wall this high. It is looked for at so many points. */
const WALL = { height: 25, points: 15 };

/** Chains in a potential's batch, with the accept–reject step that HMC and Metropolis share. */
export class Batch {
  readonly randoms: Random[];
  /** Of each chain's last proposal. */
  readonly outcomes: Uint8Array;
  readonly energyChanges: Float64Array;
  private readonly current: Float64Array[];
  private readonly kept: Float64Array[];

  /** Lanes that `states` leave empty repeat its first chain. */
  constructor(
    readonly potential: Potential,
    private readonly states: readonly ChainState[],
  ) {
    const { chains, position, tau, gradient, tauGradient, value } = potential;
    const filled = Array.from({ length: chains }, (_, chain) => states[chain] ?? states[0]);
    filled.forEach((state, chain) => {
      state.position.forEach((coordinate, i) => (position[i * chains + chain] = coordinate));
      tau[chain] = state.tau;
    });
    this.randoms = filled.map(({ random }) => Random.fromState(random));
    this.outcomes = new Uint8Array(chains);
    this.energyChanges = new Float64Array(chains);
    this.current = [position, tau, gradient, tauGradient, value];
    this.kept = this.current.map((array) => array.slice());
    this.refresh();
  }

  /** Evaluates the potential and its gradients where the chains stand. */
  refresh(): void {
    const { potential } = this;
    potential.evaluate(true);
    // A chain that starts at an impossible point takes the first possible one that it is offered.
    potential.value.forEach((level, chain) => {
      if (!Number.isFinite(level) || potential.isOutside(chain)) potential.value[chain] = Infinity;
    });
    for (let k = 0; k < this.current.length; k++) this.kept[k].set(this.current[k]);
  }

  /**
   * Judges each chain's proposal by `energyChanges`, and puts the rejected ones back where they were. Before that it
   * calls `atEdge`, if any lies outside.
   */
  decide(second?: SecondTest, atEdge?: () => void): void {
    const { chains } = this.potential;
    for (let chain = 0; chain < chains; chain++) {
      const outcome = this.judge(chain);
      const isOverruled = outcome === Outcome.Accepted && second && !second.confirms(chain);
      this.outcomes[chain] = isOverruled ? Outcome.Unconfirmed : outcome;
    }
    if (atEdge && this.outcomes.includes(Outcome.Outside)) atEdge();
    for (let chain = 0; chain < chains; chain++) {
      if (this.outcomes[chain] === Outcome.Accepted) continue;
      for (let k = 0; k < this.current.length; k++) {
        const [current, kept] = [this.current[k], this.kept[k]];
        for (let i = chain; i < current.length; i += chains) current[i] = kept[i];
      }
    }
    for (let k = 0; k < this.current.length; k++) this.kept[k].set(this.current[k]);
  }

  /**
   * For use in `atEdge`: whether a wall within the domain stands on the straight line from each chain to its proposal.
   * Only a leap gets there, and what lies behind the wall says nothing of the weight at the edge before it.
   */
  leapsWall(): boolean[] {
    const { potential, current, kept } = this;
    const proposed = current.map((array) => array.slice());
    const [from, to] = [kept, proposed].map((arrays) => arrays[current.indexOf(potential.value)]);
    const leaps = Array<boolean>(potential.chains).fill(false);
    for (let point = 1; point <= WALL.points; point++) {
      const share = point / (WALL.points + 1);
      current.forEach((array, k) => array.set(kept[k].map((start, i) => start + share * (proposed[k][i] - start))));
      potential.evaluateValue();
      potential.value.forEach((level, chain) => {
        leaps[chain] ||= level > Math.max(from[chain], to[chain]) + WALL.height && !potential.isOutside(chain);
      });
    }
    current.forEach((array, k) => array.set(proposed[k]));
    return leaps;
  }

  save(): ChainState[] {
    const { chains, position, tau } = this.potential;
    return this.states.map((state, chain) => ({
      position: state.position.map((_, i) => position[i * chains + chain]),
      tau: tau[chain],
      random: this.randoms[chain].state(),
    }));
  }

  private judge(chain: number): Outcome {
    const change = this.energyChanges[chain];
    const uniform = this.randoms[chain].uniform();
    if (!(change < Infinity) || !Number.isFinite(this.potential.value[chain])) return Outcome.NonFinite;
    if (change > DIVERGENT_ENERGY) return Outcome.Diverged;
    if (change > 0 && uniform > Math.exp(-change)) return Outcome.Rejected;
    if (!this.potential.isOutside(chain)) return Outcome.Accepted;
    return change < -DIVERGENT_ENERGY ? Outcome.Diverged : Outcome.Outside;
  }
}
