import type { Batch, SecondTest } from './batch';
import { Curve } from './curve';
import type { Dynamics } from './dynamics';
import { INTEGRATORS } from './integrators';
import { PhaseSpace } from './phase-space';

/** Moves every chain of a batch once. What happened is left in the batch's `outcomes` and `energyChanges`. */
export type Transition = (atEdge?: () => void) => void;

/** Sizes each chain's step to where it is, and restores detailed balance by its own test. It may read the gradient. */
export interface Guide extends SecondTest {
  stepScale(chain: number): number;
}

export function hybridMonteCarlo(batch: Batch, dynamics: Dynamics, guide?: Guide): Transition {
  const { potential, randoms, energyChanges } = batch;
  const { chains } = potential;
  const space = new PhaseSpace(potential, dynamics);
  const { momentum } = space;
  const { stepSize, jitter } = dynamics;
  const integrate = INTEGRATORS[dynamics.integrator];
  const tauSpread = space.movesTau ? Math.sqrt(dynamics.tauMass) : 0;

  const refresh = (chain: number): void => {
    const random = randoms[chain];
    space.setTau(chain, potential.tau[chain]);
    const spread = 1 / Math.sqrt(space.inverseMass[chain]);
    let squared = 0;
    for (let i = chain; i < momentum.length; i += chains) {
      const p = spread * random.normal();
      momentum[i] = p;
      squared += p * p;
    }
    space.momentumSquared[chain] = squared;
    space.tauMomentum[chain] = tauSpread * random.normal();
    space.step[chain] = stepSize * (1 + jitter * (2 * random.uniform() - 1));
    if (guide) space.step[chain] *= guide.stepScale(chain);
    energyChanges[chain] = -space.energy(chain);
  };

  return (atEdge) => {
    for (let chain = 0; chain < chains; chain++) refresh(chain);
    integrate(space);
    for (let chain = 0; chain < chains; chain++) energyChanges[chain] += space.energy(chain);
    batch.decide(guide, atEdge);
  };
}

/** The baseline of section 3.1: a Gaussian step of width `stepSize` in every coordinate, at fixed τ, with no force. */
export function metropolis(batch: Batch, { stepSize }: Pick<Dynamics, 'stepSize'>, guide?: Guide): Transition {
  const { potential, randoms, energyChanges } = batch;
  const { chains, position, value } = potential;
  return (atEdge) => {
    for (let chain = 0; chain < chains; chain++) {
      const step = stepSize * (guide?.stepScale(chain) ?? 1);
      for (let i = chain; i < position.length; i += chains) position[i] += step * randoms[chain].normal();
      energyChanges[chain] = -value[chain];
    }
    if (guide) potential.evaluate(true);
    else potential.evaluateValue();
    for (let chain = 0; chain < chains; chain++) energyChanges[chain] += value[chain];
    batch.decide(guide, atEdge);
  };
}

/** In widths of the distribution. A hop's length is log-uniform between them. */
const HOP = { shortest: 1, longest: 6 };

/**
 * Moves one coordinate a long way, `count` times. It reads no force, and so passes a thin wall, such as a zero of the
 * weight, at which a trajectory turns back. It leaves the gradient evaluated.
 */
export function hopping(batch: Batch, { logMass, tau }: Dynamics, count: number, guide?: Guide): Transition {
  const { potential, randoms, energyChanges } = batch;
  const { chains, dimension, position, value } = potential;
  const mass = new Curve(logMass, tau);
  const hop = (chain: number): void => {
    const random = randoms[chain];
    const width = Math.exp(-mass.at(potential.tau[chain]) / 2) * (guide?.stepScale(chain) ?? 1);
    const length = width * HOP.shortest * (HOP.longest / HOP.shortest) ** random.uniform();
    position[Math.floor(random.uniform() * dimension) * chains + chain] += random.uniform() < 0.5 ? length : -length;
    energyChanges[chain] = -value[chain];
  };
  return () => {
    for (let k = 0; k < count; k++) {
      for (let chain = 0; chain < chains; chain++) hop(chain);
      potential.evaluateValue();
      for (let chain = 0; chain < chains; chain++) energyChanges[chain] += value[chain];
      batch.decide(guide);
    }
    batch.refresh();
  };
}
