import type { IntegratorName } from './dynamics';
import type { PhaseSpace } from './phase-space';

/**
 * Follows one trajectory, reversibly and keeping volume. It starts from a point whose gradients are known,
 * and leaves the potential evaluated, value included, where it ends.
 */
export type Integrator = (space: PhaseSpace) => void;

/**
 * Splits H into U + W, p²/2m(τ) and p_τ²/2, and solves each exactly; the walls are mirrors. A step takes one force.
 * At fixed τ this is the ordinary leapfrog.
 */
function splitting(space: PhaseSpace): void {
  const { potential, step, tauMomentum, inverseMass, movesTau, amounts } = space;
  const { leapfrogSteps, tauMass, tau: range } = space.dynamics;
  const kick = (share: number): void => {
    for (let chain = 0; chain < potential.chains; chain++) {
      amounts[chain] = share * step[chain];
      if (movesTau) tauMomentum[chain] += amounts[chain] * space.potentialForce(chain);
    }
    space.kick(amounts);
  };

  for (let n = 0; n < leapfrogSteps; n++) {
    kick(n === 0 ? 1 / 2 : 1);
    for (let chain = 0; chain < potential.chains; chain++) {
      const half = step[chain] / 2;
      const before = inverseMass[chain];
      if (movesTau) {
        tauMomentum[chain] += half * space.kineticForce(chain);
        moveBetweenMirrors(space, chain, (step[chain] * tauMomentum[chain]) / tauMass, range[0], range[1]);
        tauMomentum[chain] += half * space.kineticForce(chain);
      }
      amounts[chain] = half * (before + inverseMass[chain]);
    }
    space.drift(amounts);
    potential.evaluate(n === leapfrogSteps - 1);
  }
  kick(1 / 2);
}

function moveBetweenMirrors(space: PhaseSpace, chain: number, distance: number, low: number, high: number): void {
  let tau = space.potential.tau[chain] + distance;
  if (tau < low || tau > high) {
    const bounces = Math.floor((tau - low) / (high - low));
    const rest = tau - low - bounces * (high - low);
    tau = bounces % 2 ? high - rest : low + rest;
    if (bounces % 2) space.tauMomentum[chain] *= -1;
  }
  space.setTau(chain, tau);
}

/**
 * The leapfrog of section 6.2 of arXiv:2112.10519, at two forces a step. The paper tests only the first half-step of τ
 * against the walls, which is not reversible. Here a step that would end past a wall becomes a flip of p_τ.
 */
function paper(space: PhaseSpace): void {
  const { potential, step, tauMomentum, inverseMass, movesTau, amounts } = space;
  const { leapfrogSteps, tauMass, tau: range } = space.dynamics;
  const tauForce = (chain: number): number => (movesTau ? space.potentialForce(chain) + space.kineticForce(chain) : 0);
  const half = new Float64Array(potential.chains);
  const moveTau = (chain: number): void =>
    space.setTau(chain, potential.tau[chain] + (half[chain] * tauMomentum[chain]) / tauMass);

  for (let n = 0; n < leapfrogSteps; n++) {
    for (let chain = 0; chain < potential.chains; chain++) {
      const midway = tauMomentum[chain] + (step[chain] / 2) * tauForce(chain);
      const end = potential.tau[chain] + (step[chain] * midway) / tauMass;
      const hitsWall = end < range[0] || end > range[1];
      half[chain] = hitsWall ? 0 : step[chain] / 2;
      tauMomentum[chain] = hitsWall ? -tauMomentum[chain] : midway;
      amounts[chain] = half[chain] * inverseMass[chain];
      moveTau(chain);
    }
    space.drift(amounts);
    potential.evaluate(false);
    for (let chain = 0; chain < potential.chains; chain++) amounts[chain] = 2 * half[chain];
    space.kick(amounts);
    for (let chain = 0; chain < potential.chains; chain++) {
      moveTau(chain);
      amounts[chain] = half[chain] * inverseMass[chain];
    }
    space.drift(amounts);
    potential.evaluate(n === leapfrogSteps - 1);
    for (let chain = 0; chain < potential.chains; chain++) tauMomentum[chain] += half[chain] * tauForce(chain);
  }
}

export const INTEGRATORS: Record<IntegratorName, Integrator> = { splitting, paper };
