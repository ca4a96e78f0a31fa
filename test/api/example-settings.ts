import type { StoredSettings } from '../../src/index';

/** Valid settings for three variables, with a sparse mass and a banded preconditioner. */
export function exampleSettings(): StoredSettings {
  return {
    ...{ flow: 'preconditioned', flowSteps: 4, tau: [0.5, 1.5], algorithm: 'hmc', integrator: 'splitting' },
    ...{ stepSize: 0.25, leapfrogSteps: 6, jitter: 0.2, tauMass: 1, measureEvery: 2, burnIn: 60, basinsMix: true },
    ...{ logMass: [0, 1], tauPotential: [0, 1, 3], reweighting: [0], massSlope: 1.1 },
    mass: {
      matrix: { order: [2, 0, 1], diagonal: [1, 2, 3], rows: [[], [], [0.5]], columns: [[], [], [0]] },
      centre: [0, 0, 0],
    },
    preconditioner: { order: [0, 1, 2], diagonal: [1, 1, 1], rows: [[], [0.1], [0.1, 0.2]] },
    starts: [{ position: [0.1, 0.2, 0.3], tau: 1 }],
  };
}
