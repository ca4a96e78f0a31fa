import { isCondemned } from '../dist/diagnose/length.js';
import { loadModel, RunError, sample } from '../dist/index.js';
import { ONE_VARIABLE } from './one-variable.mjs';
import { describeParams, describeVerdict, exactRow, seedsOr, sigmas, table } from './support.mjs';

const SEEDS = seedsOr([10, 11, 12]);
const FLOWS = ['plain', 'preconditioned', 'tamed'];
/** The preconditioned flow has a unit of time of its own. */
const TAUS = { plain: [0.001, 0.1, 0.3, 3], preconditioned: [0.01, 1, 3, 12], tamed: [0.001, 0.1, 0.3, 3] };
const CASES = [
  exactRow('quartic', { xf: 0 }),
  exactRow('quartic', { xf: 3 }),
  exactRow('one-link', { beta: 5 }),
  exactRow('thirring', { n: 8, mu: 1 }),
  exactRow('stephanov', { n: 2 }),
  exactRow('bose-gas', { size: 4 }),
  ONE_VARIABLE[1],
];
/** Settings at which a sampler without the verdict gives a wrong value with a small error. */
const TRAPS = [
  [exactRow('thirring', { n: 16 }), { flow: 'plain', tau: 0.3 }],
  [exactRow('thirring', { n: 8, mu: 1 }), { flow: 'tamed', lambda: 6, tau: 0.3 }],
];

const TRAP_LENGTH = { first: 64, full: 4000 };

/**
 * With tuned steps a trap takes hours. Warm-up does not depend on the length, so where it has ruled trust out,
 * a short run has the verdict of the full one.
 */
async function sampleTrap(model, options) {
  const first = await sample(model, { ...options, trajectories: TRAP_LENGTH.first });
  return isCondemned(first.evidence) ? first : sample(model, { ...options, trajectories: TRAP_LENGTH.full });
}

async function outcome({ model, params, values }, options, run) {
  try {
    const result = await run(await loadModel(model), { params, ...options });
    const off = sigmas(result, values);
    if (process.env.VERBOSE || (result.reliable && off > 4)) {
      console.error(model, JSON.stringify({ ...params, ...options }), `${off.toFixed(1)}σ`, describeVerdict(result));
    }
    return !result.reliable ? 'unreliable' : off > 4 ? 'wrong' : 'right';
  } catch (error) {
    if (error instanceof RunError) return 'refused';
    throw error;
  }
}

/** Bad settings may give no answer, but never a wrong one that is called reliable. */
export default async function sweep() {
  const rows = [];
  const tally = async (label, row, settings, run = sample) => {
    const counts = { right: 0, unreliable: 0, refused: 0, wrong: 0 };
    for (const options of settings) for (const seed of SEEDS) counts[await outcome(row, { seed, ...options }, run)]++;
    rows.push([label, ...Object.values(counts)]);
    console.error(rows.at(-1).join('  '));
  };
  for (const row of CASES) {
    const settings = FLOWS.flatMap((flow) =>
      TAUS[flow].map((tau) => ({ flow, tau, flowSteps: 10, trajectories: 1500 })),
    );
    await tally(`${row.label ?? row.model} ${describeParams(row.params)}`, row, settings);
  }
  for (const [row, options] of TRAPS) {
    const settings = [{ flowSteps: 10 }, {}].map((steps) => ({ ...options, ...steps }));
    await tally(`${row.model} n=${row.params.n}, ${options.flow} at τ = ${options.tau}`, row, settings, sampleTrap);
  }
  return {
    markdown: table(['Case', 'Reliable and right', 'Unreliable', 'Refused', 'Reliable and over 4σ off'], rows),
    passed: rows.every((row) => row.at(-1) === 0),
  };
}
