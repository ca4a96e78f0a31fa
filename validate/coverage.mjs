import { loadModel, sample } from '../dist/index.js';
import { exactRow, table } from './support.mjs';

const SEEDS = 100;

/** Are the errors honest? Each seed tunes afresh, and stops at a target error. */
export default async function coverage() {
  const model = await loadModel('quartic');
  const exact = exactRow('quartic', { xf: 0 }).values.logDerivative;
  const deviations = [];
  let alarms = 0;
  for (let seed = 1; seed <= SEEDS; seed++) {
    const { observables, reliable } = await sample(model, { seed, targetError: 0.02 });
    const { value, error } = observables.logDerivative;
    deviations.push(...exact.map((part, k) => (value[k] - part) / error[k]));
    if (!reliable) alarms++;
  }
  const rms = Math.hypot(...deviations) / Math.sqrt(deviations.length);
  const largest = Math.max(...deviations.map(Math.abs));
  return {
    markdown: table(
      ['Seeds', 'RMS deviation in σ (0.85 to 1.15)', 'Largest', 'False alarms (at most 5)'],
      [[SEEDS, rms.toFixed(2), largest.toFixed(1), alarms]],
    ),
    passed: rms > 0.85 && rms < 1.15 && alarms <= 5,
  };
}
