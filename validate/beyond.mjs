import { formatEstimate } from '../dist/index.js';
import { latticeRow, offReference } from './lattice-rows.mjs';
import { describeFlow, describeParams, describeVerdict, table, timedRun } from './support.mjs';

/** With the seconds that each is given. */
const CASES = [
  ['keldysh', { steps: 32, time: 4 }, 300],
  ['hubbard', { sites: 6, slices: 32, beta: 8, u: 3, mu: 2 }, 300],
  ['stephanov', { n: 10 }, 300],
  ['bose-gas', { size: 12, dims: 4, mu: 1 }, 600],
];

/** How far the hardest cases get. None may be reliable and wrong. ROWS=0,3 picks some. */
export default async function beyond() {
  const rows = [];
  let passed = true;
  for (const [model, params, allowed] of process.env.ROWS?.split(',').map((row) => CASES[row]) ?? CASES) {
    const { result, seconds, gigabytes } = await timedRun(model, params, ['--seed', 101, '--max-time', allowed]);
    // With no reference, the density must at least be real.
    const { density } = result.observables;
    const known = latticeRow(model, params);
    const reference = known ?? { values: { density: [density.value[0], 0] } };
    const off = offReference(result, reference);
    passed &&= !result.reliable || off < 4;
    const { value, error } = density ?? Object.values(result.observables)[0];
    rows.push([
      `${model} ${describeParams(params)}`,
      Array.isArray(value[0]) ? formatEstimate(value.at(-1), error.at(-1)) : formatEstimate(value, error),
      known ? off.toFixed(1) : 'unknown',
      result.settings.contour?.family ?? describeFlow(result),
      result.averagePhase.toPrecision(2),
      seconds.toFixed(0),
      gigabytes.toFixed(1),
      describeVerdict(result),
    ]);
    console.error(rows.at(-1).join('  '));
  }
  return { markdown: table(['Case', 'Result', 'σ off', 'Contour', 'Phase', 'Seconds', 'GB', 'Verdict'], rows), passed };
}
