import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { deviation, formatEstimate } from '../dist/index.js';

export const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

export const EXACT_ROWS = JSON.parse(readFileSync(pathOf('../test/reference/exact.json'), 'utf8'));

/** The row of the reference file with just these parameters among those that it lists. */
export function exactRow(model, params) {
  return EXACT_ROWS.find(
    (row) => row.model === model && Object.entries(params).every(([name, value]) => row.params[name] === value),
  );
}

const PRINT_MEMORY = "data:text/javascript,process.on('exit',()=>console.error('kB',process.resourceUsage().maxRSS))";

/** Runs the command as a user would, so that start-up and tuning count toward the seconds. */
export async function timedRun(model, params, flags) {
  const settings = Object.entries(params).flatMap(([name, value]) => ['--set', `${name}=${value}`]);
  const command = [pathOf('../dist/cli/main.js'), 'run', model, ...settings, ...flags.map(String), '--json'];
  const began = performance.now();
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ['--import', PRINT_MEMORY, ...command], {
    maxBuffer: 2 ** 28,
  });
  const gigabytes = /kB (\d+)/.exec(stderr)[1] / 2 ** 20;
  return { result: JSON.parse(stdout), seconds: (performance.now() - began) / 1000, gigabytes };
}

/** The largest distance from the exact values, in errors. */
export function sigmas({ observables, derived }, values) {
  const estimates = { ...observables, ...derived };
  return Math.max(
    ...Object.entries(values).map(([name, exact]) => deviation(estimates[name].value, estimates[name].error, exact)),
  );
}

export function largestError({ observables }) {
  return Math.max(...Object.values(observables).flatMap(({ error }) => error.flat().map((part) => part ?? Infinity)));
}

export function describeParams(params) {
  return Object.entries(params)
    .map(([name, value]) => `${name}=${Number(value.toPrecision(4))}`)
    .join(' ');
}

export function describeFlow({ settings: { flow, tau, contour } }) {
  return tau[1] === 0
    ? contour
      ? `none, ${contour.family} contour`
      : 'none'
    : `${flow} ${[...new Set(tau)].join(':')}`;
}

export function describeVerdict({ reliable, warnings }) {
  return reliable ? 'reliable' : warnings.map(({ code }) => code).join(', ');
}

export function table(header, rows) {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/**
 * Runs each case to its target error. It passes if that takes no longer than its `seconds`, and it is reliable and within
 * 4σ. A `hard` case runs for its seconds instead, and need only not be both reliable and wrong.
 */
export async function accuracyTable(cases) {
  const rows = [];
  let passed = true;
  for (const { model, label = model, params, values, target, seconds: allowed, hard = false } of cases) {
    const limits = hard ? ['--max-time', allowed] : ['--max-time', 2 * allowed];
    const { result, seconds } = await timedRun(model, params, ['--seed', 1, '--target-error', target, ...limits]);
    const off = sigmas(result, values);
    const ok = hard
      ? !result.reliable || off < 4
      : result.reliable && off < 4 && seconds < allowed && largestError(result) <= target;
    passed &&= ok;
    const name = 'density' in values ? 'density' : Object.keys(values)[0];
    const { value, error } = result.observables[name];
    rows.push([
      `${label} ${describeParams(params)}`,
      formatEstimate(value, error),
      off.toFixed(1),
      `${seconds.toFixed(1)} (${allowed})`,
      describeFlow(result),
      result.averagePhase.toPrecision(2),
      describeVerdict(result) + (ok ? '' : ' **missed**'),
    ]);
    console.error(rows.at(-1).join('  '));
  }
  return {
    markdown: table(['Case', 'Result', 'σ off', 'Seconds (allowed)', 'Flow and τ', 'Phase', 'Verdict'], rows),
    passed,
  };
}

/** The seeds in the environment variable SEEDS, between commas, or else these. */
export function seedsOr(usual) {
  return process.env.SEEDS?.split(',').map(Number) ?? usual;
}
