import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { analyze, formatEstimate, loadModel, sample } from '../dist/index.js';
import { describeVerdict, exactRow, sigmas, table } from './support.mjs';

const SETTINGS = {
  flow: 'plain',
  tau: [0.02, 0.2],
  flowSteps: 10,
  leapfrogSteps: 15,
  trajectoryLength: 0.25,
  jitter: 0,
  mass: 1,
  massSlope: 'fit',
  tauMass: 1,
  integrator: 'paper',
  reweighting: 'jacobian',
};
const WINDOWS = [
  [0.02, 0.08],
  [0.08, 0.14],
  [0.14, 0.2],
];

/** Section 6.3 of arXiv:2112.10519 as printed. The paper finds c = 11.795, and gives no range of τ. */
export default async function paper() {
  const folder = mkdtempSync(join(tmpdir(), 'thimble-paper-'));
  try {
    const out = join(folder, 'run');
    const result = await sample(await loadModel('quartic'), {
      ...SETTINGS,
      seed: 1,
      targetError: 0.05,
      maxTime: 300,
      out,
    });
    const phases = [];
    for (const tau of WINDOWS) phases.push((await analyze([out], { tau })).averagePhase);
    const { value, error } = result.observables.logDerivative;
    const [off, { massSlope }] = [sigmas(result, exactRow('quartic', { xf: 0 }).values), result.settings];
    return {
      markdown: table(
        ['Result', 'σ off', 'Verdict', 'Fitted c', ...WINDOWS.map((window) => `Phase at τ = ${window.join(':')}`)],
        [
          [
            formatEstimate(value, error),
            off.toFixed(1),
            describeVerdict(result),
            massSlope.toFixed(2),
            ...phases.map((phase) => phase.toFixed(3)),
          ],
        ],
      ),
      passed: off < 4 && Math.abs(massSlope / 11.8 - 1) < 0.1 && phases[0] < phases[1] && phases[1] < phases[2],
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
