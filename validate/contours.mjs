import { formatEstimate } from '../dist/index.js';
import { formatReal } from '../dist/stats/format.js';
import { latticeRow, offReference } from './lattice-rows.mjs';
import { describeFlow, describeParams, describeVerdict, largestError, seedsOr, table, timedRun } from './support.mjs';

const bose = (size, mu) => ['bose-gas', { size, dims: 4, mu }];

/** With the least phase, the target error, and the seconds that two cores should take. */
const ROWS = [
  ['thirring-2d', { nt: 8, nx: 4, mu: 1 }, 0.5, 0.001, 60],
  ['thirring-2d', { nt: 8, nx: 4, mu: 0.6 }, 0.5, 0.001, 60],
  ['thirring-2d', { nt: 16, nx: 4 }, 0.15, 0.003, 180],
  ['thirring-2d', { nt: 12, nx: 6 }, 0.1, 0.01, 300],
  ['hubbard', { sites: 4, slices: 16 }, 0.1, 0.002, 60],
  ['hubbard', { sites: 6, slices: 16, u: 3 }, 0.25, 0.003, 180],
  ['thirring', { n: 32, mu: 1.1 }, 0.2, 0.01, 60],
  ['thirring', { n: 64, mu: 1.1 }, 0.07, 0.03, 600],
  [...bose(6, 1), 0.8, 1e-4, 180],
  [...bose(8, 1), 0.8, 1e-4, 600],
  [...bose(8, 1.2), 0.4, 0.002, 900],
  ['keldysh', { steps: 24, time: 3 }, 0, 0.02, 240],
  ['quartic', { n: 1024 }, 0, 0.1, 180],
];
const MOST_GIGABYTES = 2;
/** A phase that is still lost after this long is far too small for a few minutes more to matter. */
const MOST_SECONDS_WITH_NONE = 120;

/** The ratio of error² × time. Where `--contour none` loses its phase, learning's own estimate of that stands in. */
async function gainOverNone(model, params, seed, { result, seconds }) {
  const { contour } = result.settings;
  if (!contour) return 'no contour';
  const limit = Math.min(seconds, MOST_SECONDS_WITH_NONE);
  const none = await timedRun(model, params, ['--seed', seed, '--contour', 'none', '--max-time', limit]);
  if (!none.result.reliable)
    return contour.history ? `unreliable, phase 10^${contour.history[0].toFixed(1)}` : 'unreliable';
  return ((largestError(none.result) / largestError(result)) ** 2 * (none.seconds / seconds)).toPrecision(2);
}

/** Each row with no option but its target error. ROWS=0,3 picks some, and GAIN=no leaves out the runs with no contour. */
export default async function contours() {
  const chosen = process.env.ROWS?.split(',').map((row) => ROWS[row]) ?? ROWS;
  const rows = [];
  let passed = true;
  for (const [model, params, leastPhase, target, allowed] of chosen) {
    const reference = latticeRow(model, params);
    for (const [index, seed] of seedsOr([201, 202, 203]).entries()) {
      const run = await timedRun(model, params, ['--seed', seed, '--target-error', target]);
      const { result, seconds, gigabytes } = run;
      const off = offReference(result, reference);
      const isRight = result.reliable && off < 4 && largestError(result) <= target;
      const ok = isRight && result.averagePhase >= leastPhase && seconds < allowed && gigabytes < MOST_GIGABYTES;
      passed &&= ok;
      const { value, error } = result.observables[Object.keys(reference.values)[0]];
      rows.push([
        `${model} ${describeParams(params)}`,
        seed,
        Array.isArray(value[0]) ? formatEstimate(value.at(-1), error.at(-1)) : formatEstimate(value, error),
        off.toFixed(1),
        result.settings.contour?.family ?? describeFlow(result),
        `${formatReal(result.averagePhase, result.averagePhaseError)}${leastPhase ? ` / ${leastPhase}` : ''}`,
        `${seconds.toFixed(0)} (${allowed})`,
        gigabytes.toFixed(1),
        index === 0 && process.env.GAIN !== 'no' ? await gainOverNone(model, params, seed, run) : '',
        describeVerdict(result) + (ok ? '' : ' **missed**'),
      ]);
      console.error(rows.at(-1).join('  '));
    }
  }
  const header = [
    'Case',
    'Seed',
    'Result',
    'σ off',
    'Contour',
    'Phase / least',
    'Seconds (guide)',
    'GB',
    'Gain over `none`',
    'Verdict',
  ];
  return { markdown: table(header, rows), passed };
}
