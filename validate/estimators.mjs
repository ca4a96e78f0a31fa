// Control variates, log Z and derived quantities, against exact values.
import { readFileSync } from 'node:fs';
import { defineModel, formatEstimate, loadModel, sample } from '../dist/index.js';
import {
  describeFlow,
  describeParams,
  describeVerdict,
  exactRow,
  largestError,
  pathOf,
  seedsOr,
  sigmas,
  table,
  timedRun,
} from './support.mjs';

const INTEGRALS = JSON.parse(readFileSync(pathOf('../test/reference/integrals.json'), 'utf8'));

/** In errors, for each part. The imaginary one holds modulo 2π. */
export function logZPulls({ logZ: { value, error } }, exact) {
  const turn = value[1] - exact[1];
  const offsets = [value[0] - exact[0], Math.atan2(Math.sin(turn), Math.cos(turn))];
  // The reference has seven decimals.
  return offsets.map((offset, part) => offset / Math.hypot(error[part] ?? Infinity, 1e-7));
}

function rowOf(cells, result, seconds, ok) {
  const row = [...cells, seconds.toFixed(0), describeFlow(result), describeVerdict(result) + (ok ? '' : ' **missed**')];
  console.error(row.join('  '));
  return { row, ok };
}

function tableOf(heading, rows) {
  const header = [...heading, 'Seconds', 'Flow and τ', 'Verdict'];
  return {
    markdown: table(
      header,
      rows.map(({ row }) => row),
    ),
    passed: rows.every(({ ok }) => ok),
  };
}

async function precision() {
  const rows = [];
  for (const xf of [-0.5, 0, 1]) {
    const flags = ['--seed', seedsOr([301])[0], '--target-error', 1e-4];
    const { result, seconds } = await timedRun('quartic', { xf }, flags);
    const [{ value, error }, off] = [
      result.observables.logDerivative,
      sigmas(result, exactRow('quartic', { xf }).values),
    ];
    const ok = result.reliable && off < 4 && largestError(result) <= 1e-4 && seconds <= 600;
    rows.push(rowOf([`quartic xf=${xf}`, formatEstimate(value, error), off.toFixed(1)], result, seconds, ok));
  }
  return tableOf(['Case', 'Result', 'σ off'], rows);
}

async function integrals() {
  const rows = [];
  for (const { model, params, logZ } of INTEGRALS) {
    const target = params.n >= 32 ? 0.05 : 0.01;
    const flags = ['--log-z', '--seed', seedsOr([301])[0], '--target-error', target, '--max-time', 120];
    const { result, seconds } = await timedRun(model === 'airy' ? pathOf('models/airy.ts') : model, params, flags);
    const [{ value, error }, off] = [result.logZ, Math.max(...logZPulls(result, logZ).map(Math.abs))];
    const ok = result.reliable && off < 4 && Math.max(...error) <= target && seconds <= 120;
    const cells = [
      `${model} ${describeParams(params)}`,
      formatEstimate(value, error),
      off.toFixed(1),
      result.settings.bridge.steps,
    ];
    rows.push(rowOf(cells, result, seconds, ok));
  }
  return tableOf(['Case', 'log Z', 'σ off', 'Steps of a path'], rows);
}

/**
 * `quartic` with the variance of the last point of its path. That point enters S only through i m x xf / ε, so its
 * variance follows from the slope of the exact ∂ log Ψ/∂xf.
 */
async function withVariance() {
  const quartic = await loadModel('quartic');
  const { n, time, mass } = quartic.params;
  const [above, below] = [1e-3, -1e-3].map((xf) => quartic.exact({ ...quartic.params, xf }).logDerivative);
  const slope = above.map((part, k) => (part - below[k]) / 2e-3);
  const stiffness = (mass * n) / time;
  const model = defineModel({
    ...quartic,
    observables: { ...quartic.observables, last: (x) => x.gather(n - 1), lastSquared: (x) => x.gather(n - 1).square() },
    derived: { variance: ({ last, lastSquared }) => lastSquared.sub(last.square()) },
  });
  return { model, variance: [-slope[0] / stiffness ** 2, (stiffness - slope[1]) / stiffness ** 2] };
}

/** Each seed tunes and fits afresh, and stops at a target error. */
async function calibration() {
  const { model, variance } = await withVariance();
  const { logZ } = INTEGRALS.find(({ model: name, params }) => name === 'quartic' && !params.n && params.xf === 0);
  const pullsOf = ({ value, error }, exact) => exact.map((part, k) => (value[k] - part) / error[k]);
  const [first] = seedsOr([301]);
  const results = [];
  for (let seed = first; seed < first + 100; seed++)
    results.push(await sample(model, { seed, logZ: true, targetError: 0.003 }));
  const rows = [
    [
      '`logDerivative`, with control variates',
      (one) => pullsOf(one.observables.logDerivative, exactRow('quartic', { xf: 0 }).values.logDerivative),
    ],
    ['log Z', (one) => logZPulls(one, logZ)],
    ['the derived variance', (one) => pullsOf(one.derived.variance, variance)],
  ].map(([name, of]) => {
    const pulls = results.flatMap(of);
    return [name, Math.hypot(...pulls) / Math.sqrt(pulls.length), Math.max(...pulls.map(Math.abs))];
  });
  const alarms = results
    .filter(({ reliable }) => !reliable)
    .map(({ seed, warnings }) => `seed ${seed} (${warnings.map(({ code }) => code).join(', ')})`);
  const cells = rows.map(([name, rms, largest]) => [name, rms.toFixed(2), largest.toFixed(1)]);
  return {
    markdown: `${table(['Over 100 seeds', 'RMS deviation in σ (0.85 to 1.15)', 'Largest'], cells)}\n\nUnreliable: ${alarms.join(', ') || 'none'}.`,
    passed: rows.every(([, rms]) => Math.abs(rms - 1) < 0.15),
  };
}

/** PARTS=precision,integrals picks some. */
export default async function estimators() {
  const parts = { precision, integrals, calibration };
  const found = [];
  for (const name of process.env.PARTS?.split(',') ?? Object.keys(parts)) found.push(await parts[name]());
  return { markdown: found.map(({ markdown }) => markdown).join('\n\n'), passed: found.every(({ passed }) => passed) };
}
