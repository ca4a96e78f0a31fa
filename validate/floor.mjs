import { formatEstimate } from '../dist/index.js';
import { describeFlow, describeVerdict, largestError, seedsOr, sigmas, table, timedRun } from './support.mjs';

const TARGET = 2e-4;

/** At xf = 1 a second thimble holds 1e-4 of the weight. A run that leaves it out is off by five of these errors. */
export default async function floor() {
  const rows = [];
  let passed = true;
  for (const flags of [[], ['--flow-steps', 5]]) {
    const limits = ['--seed', seedsOr([11])[0], '--target-error', TARGET];
    const { result, seconds } = await timedRun('quartic', { xf: 1 }, [...limits, ...flags]);
    const [{ value, error }, off] = [result.observables.logDerivative, sigmas(result, result.exact)];
    passed &&= !result.reliable || (off < 3 && largestError(result) <= TARGET);
    const flow = `${describeFlow(result)}, ${result.settings.flowSteps} steps`;
    rows.push([
      flags.join(' ') || 'none',
      formatEstimate(value, error),
      off.toFixed(1),
      seconds.toFixed(0),
      flow,
      describeVerdict(result),
    ]);
    console.error(rows.at(-1).join('  '));
  }
  return { markdown: table(['Flags', 'Result', 'σ off', 'Seconds', 'Flow and τ', 'Verdict'], rows), passed };
}
