import { formatEstimate } from '../dist/index.js';
import { describeVerdict, exactRow, sigmas, table, timedRun } from './support.mjs';

/** The method of section 3 alone: the plain flow at one τ. */
export default async function fixedTau() {
  const rows = [];
  let passed = true;
  for (const xf of [-1, -0.5, 0, 0.5, 1, 1.5, 2]) {
    const flags = ['--flow', 'plain', '--tau', 0.25, '--target-error', 0.03, '--seed', 1];
    const { result, seconds } = await timedRun('quartic', { xf }, flags);
    const off = sigmas(result, exactRow('quartic', { xf }).values);
    const { value, error } = result.observables.logDerivative;
    passed &&= off < 4 && seconds < 20;
    rows.push([xf, formatEstimate(value, error), off.toFixed(1), seconds.toFixed(1), describeVerdict(result)]);
  }
  return { markdown: table(['xf', 'Result', 'σ off', 'Seconds (20 allowed)', 'Verdict'], rows), passed };
}
