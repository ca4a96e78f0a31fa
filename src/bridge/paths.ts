import type { Pair } from '../graph/complex';
import { Batch, type ChainState } from '../hmc/batch';
import type { Dynamics } from '../hmc/dynamics';
import type { Atlas } from '../hmc/atlas';
import type { Mass } from '../hmc/mass';
import type { Potential } from '../hmc/potential';
import type { RandomState } from '../hmc/random';
import { type Guide, hybridMonteCarlo, type Transition } from '../hmc/transitions';
import { clamp } from '../stats/descriptive';
import { Blend } from './blend';
import type { Bridge } from './bridge';
import { referenceOf } from './references';

/** What a chain carries for its paths. They have a stream of their own, and so leave its samples as they were. */
export interface PathState {
  random: RandomState;
  /** Of the last path forth and the last path back. */
  logRatios: Pair;
}

/** A row holds only finite numbers, and the logistic function cannot tell this from infinity. */
const LARGEST_LOG_RATIO = 1e300;

/** Annealed paths between the reference and the sampled density, as in Neal's physics/9803008, taken both ways. */
export class Paths {
  private readonly blend: Blend;
  private readonly batch: Batch;
  private readonly transition: Transition;

  /** The paths move `spare`, a potential like that of the chains. */
  constructor(
    spare: Potential,
    private readonly bridge: Bridge,
    sampler: Dynamics & { mass: Mass },
    states: ChainState[],
    atlas?: Atlas,
  ) {
    this.blend = new Blend(spare, referenceOf(bridge.reference, sampler.mass, atlas), sampler, atlas);
    this.batch = new Batch(this.blend, states);
    this.transition = hybridMonteCarlo(this.batch, sampler, atlas && anyStepOf(atlas, this.batch));
  }

  randomState(chain: number): RandomState {
    return this.batch.randoms[chain].state();
  }

  /** The log ratios of a path from a fresh draw, and of one from where each chain stands. */
  take(chains: Pick<Potential, 'position' | 'tau'>): [forth: Float64Array, back: Float64Array] {
    const { blend, batch } = this;
    const isInside = Array.from({ length: blend.chains }, (_, chain) => blend.draw(chain, batch.randoms[chain]));
    const forth = this.walk((part) => part).map((logRatio, chain) => (isInside[chain] ? logRatio : -LARGEST_LOG_RATIO));
    blend.position.set(chains.position);
    blend.tau.set(chains.tau);
    return [forth, this.walk((part) => 1 - part)];
  }

  private walk(shareAfter: (part: number) => number): Float64Array {
    const [{ blend, batch }, { steps, logNorm }] = [this, this.bridge];
    const sums = new Float64Array(blend.chains).fill(-logNorm);
    for (let step = 1; step <= steps + 1; step++) {
      blend.share = shareAfter(step / (steps + 1));
      if (step <= steps) batch.refresh();
      else blend.evaluateValue();
      for (let chain = 0; chain < sums.length; chain++) sums[chain] += blend.logRatios[chain] / (steps + 1);
      if (step <= steps) this.transition();
    }
    return sums.map((sum) =>
      Number.isNaN(sum) ? -LARGEST_LOG_RATIO : clamp(sum, -LARGEST_LOG_RATIO, LARGEST_LOG_RATIO),
    );
  }
}

/** The step of a component that is picked at random. It does not depend on the position, and so needs no test. */
function anyStepOf({ shares, cells }: Atlas, { randoms }: Batch): Guide {
  return { stepScale: (chain) => cells[randoms[chain].pick(shares)].stepScale, confirms: () => true };
}
