import { deviation, formatEstimate } from '../dist/index.js';
import { describeFlow, describeVerdict, table, timedRun } from './support.mjs';

/** The interacting Bose gas on 4⁴ sites has no exact answer, but its Schwinger–Dyson identities must hold. */
export default async function lattice() {
  const { result, seconds } = await timedRun('bose-gas', { size: 4, dims: 4 }, ['--seed', 1]);
  const format = ({ value, error }) => formatEstimate(value, error);
  const off = Math.max(...result.identities.map(({ value, error }) => deviation(value, error, [0, 0])));
  const { phiSquared, density } = result.observables;
  return {
    markdown: table(
      ['phiSquared', 'density', '⟨z·dS/dz⟩/N − 1', 'σ off', 'Seconds', 'Flow and τ', 'Verdict'],
      [
        [
          ...[phiSquared, density, result.identities[0]].map(format),
          off.toFixed(1),
          seconds.toFixed(0),
          describeFlow(result),
          describeVerdict(result),
        ],
      ],
    ),
    passed: result.reliable && off < 4,
  };
}
