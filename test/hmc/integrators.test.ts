import { describe, expect, test } from 'vitest';
import { Outcome } from '../../src/hmc/batch';
import type { Range } from '../../src/hmc/curve';
import { type Dynamics, INTEGRATOR_NAMES } from '../../src/hmc/dynamics';
import { INTEGRATORS } from '../../src/hmc/integrators';
import { PhaseSpace } from '../../src/hmc/phase-space';
import { Random } from '../../src/hmc/random';
import { hybridMonteCarlo } from '../../src/hmc/transitions';
import { logDeterminant, toComplex } from '../../src/kernel/vectors';
import { batchOf, chainMeans, expectMean, narrowing, Toy } from './toys';

const DIMENSION = 2;
const LOG_MASS = [0, 0.5, 0.7, 1.4, 1.6];
const WALLS: Range = [0.1, 0.9];

/** x₀, x₁, τ, and then their momenta. */
type Point = number[];

function follow(dynamics: Dynamics, [x0, x1, tau, p0, p1, tauMomentum]: Point): { end: Point; energyChange: number } {
  const toy = new Toy(narrowing, 1, DIMENSION);
  const space = new PhaseSpace(toy, dynamics);
  toy.position.set([x0, x1]);
  space.setTau(0, tau);
  space.momentum.set([p0, p1]);
  space.momentumSquared[0] = p0 * p0 + p1 * p1;
  space.tauMomentum[0] = tauMomentum;
  toy.evaluate(true);
  const before = space.energy(0);
  INTEGRATORS[dynamics.integrator](space);
  const end = [...toy.position, toy.tau[0], ...space.momentum, space.tauMomentum[0]];
  return { end, energyChange: space.energy(0) - before };
}

const flipped = (point: Point): Point => point.map((value, i) => (i > DIMENSION ? -value : value));

describe.each(INTEGRATOR_NAMES)('the %s integrator', (integrator) => {
  describe.each<[string, Range]>([
    ['at fixed τ', [0.5, 0.5]],
    ['between walls', WALLS],
  ])('%s', (_, tau) => {
    const moves = tau[1] > tau[0];
    const dynamics: Dynamics = {
      integrator,
      tau,
      logMass: LOG_MASS,
      // The momenta add m(τ)^(N/2) to τ's marginal, which this takes out again.
      tauPotential: LOG_MASS.map((value) => (DIMENSION / 2) * value),
      tauMass: 1.5,
      // Twelve forces each. At the paper's step the splitting is unstable for one start in forty, and those
      // trajectories' reverses, which ⟨exp(−ΔH)⟩ needs, are too rare to be met.
      ...{ splitting: { stepSize: 0.125, leapfrogSteps: 12 }, paper: { stepSize: 0.25, leapfrogSteps: 6 } }[integrator],
      jitter: 0.2,
    };
    const random = Random.fromLabels('starts');
    const starts = Array.from({ length: 20 }, (): Point => [
      0.5 * random.normal(),
      0.5 * random.normal(),
      tau[0] + (tau[1] - tau[0]) * random.uniform(),
      random.normal(),
      random.normal(),
      moves ? 1.5 * random.normal() : 0,
    ]);

    test('is reversible', () => {
      for (const start of starts) {
        const { end } = follow(dynamics, start);
        expect(flipped(follow(dynamics, flipped(end)).end)).toEqual(start.map((value) => expect.closeTo(value, 10)));
      }
    });

    test('keeps volume', () => {
      const free = moves ? [0, 1, 2, 3, 4, 5] : [0, 1, 3, 4];
      for (const start of starts) {
        const columns = free.map((j) => {
          const [above, below] = [1e-6, -1e-6].map((shift) => follow(dynamics, start.with(j, start[j] + shift)).end);
          return toComplex(free.map((i) => (above[i] - below[i]) / 2e-6));
        });
        expect(Math.abs(logDeterminant(columns).re)).toBeLessThan(1e-6);
      }
    });

    test('has ΔH ∝ Δs², off the walls', () => {
      const start = [0.4, -0.3, 0.5, 0.8, 1.1, moves ? 0.4 : 0];
      const [coarse, fine] = [20, 40].map(
        (leapfrogSteps) => follow({ ...dynamics, leapfrogSteps, stepSize: 0.3 / leapfrogSteps }, start).energyChange,
      );
      expect(coarse / fine).toBeCloseTo(4, 1);
    });

    test(`samples exactly: ⟨exp(−ΔH)⟩ = 1, the virial theorem holds${moves ? ', and τ is flat' : ''}`, () => {
      const toy = new Toy(narrowing, 64, DIMENSION);
      const batch = batchOf(toy, 0.5, 'exact');
      const inFifth = (k: number) => (chain: number) =>
        Number(Math.floor((5 * (toy.tau[chain] - tau[0])) / (tau[1] - tau[0])) === k);
      const [boltzmann, virial, accepted, ...fifths] = chainMeans(toy, hybridMonteCarlo(batch, dynamics), 2000, [
        (chain) => Math.exp(-batch.energyChanges[chain]),
        (chain) => toy.position[chain] * toy.gradient[chain],
        (chain) => Number(batch.outcomes[chain] === Outcome.Accepted),
        ...(moves ? [0, 1, 2, 3, 4].map(inFifth) : []),
      ]);
      expectMean(boltzmann, 1, 0.003);
      expectMean(virial, 1, 0.02);
      for (const fifth of fifths) expectMean(fifth, 0.2, 0.002);
      // With no rejections, the accept–reject step would go untested.
      expect(Math.min(...accepted)).toBeLessThan(1 - 1e-3);
      expect(Math.min(...accepted)).toBeGreaterThan(0.7);
    });

    if (!moves) return;
    test('meets a wall on most of those trajectories, and stays inside', () => {
      // With straight curves, the same dynamics can be had between walls that are out of reach.
      const near: Dynamics = { ...dynamics, logMass: [0, 1.6], tauPotential: [0, 1.6] };
      const far: Dynamics = { ...near, tau: [-7.9, 8.9], logMass: [-16, 17.6], tauPotential: [-16, 17.6] };
      const hits = starts.filter((start) => Math.abs(follow(near, start).end[2] - follow(far, start).end[2]) > 1e-6);
      expect(hits.length).toBeGreaterThan(starts.length / 2);
      for (const start of [...starts, [0, 0, 0.5, 1, 1, 100]]) {
        const end = follow(dynamics, start).end[2];
        expect(end >= tau[0] && end <= tau[1]).toBe(true);
      }
    });
  });
});
