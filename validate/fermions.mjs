import { deviation, formatEstimate } from '../dist/index.js';
import { latticeRow, offReference } from './lattice-rows.mjs';
import {
  describeFlow,
  describeParams,
  describeVerdict,
  largestError,
  pathOf,
  seedsOr,
  table,
  timedRun,
} from './support.mjs';

const COLD = { sites: 6, slices: 48, beta: 12, u: 1, mu: 2.2 };
const LARGE = { nt: 16, nx: 16, mu: 0.2 };

/** Between two independent runs, in their joint error. */
function apart(one, other) {
  const errors = one.error.map((error, part) => Math.hypot(error, other.error[part]));
  return deviation(one.value, errors, other.value);
}

/** A cold Hubbard ring against its exact value, and a large lattice against itself on a shifted contour. */
export default async function fermions() {
  const rows = [];
  let passed = true;
  const run = async (model, params, { seed, target, allowed, flags = [] }, offOf) => {
    const { result, seconds } = await timedRun(model, params, ['--seed', seed, '--target-error', target, ...flags]);
    const [estimate] = Object.values(result.observables);
    const off = offOf?.(result, estimate);
    const ok = result.reliable && largestError(result) <= target && seconds < allowed && !(off >= 4);
    passed &&= ok;
    rows.push([
      `${result.model} ${describeParams(params)}`,
      seed,
      formatEstimate(estimate.value, estimate.error),
      off?.toFixed(1) ?? '',
      `${seconds.toFixed(0)} (${allowed})`,
      describeFlow(result),
      result.averagePhase.toPrecision(4),
      describeVerdict(result) + (ok ? '' : ' **missed**'),
    ]);
    console.error(rows.at(-1).join('  '));
    return estimate;
  };

  const seeds = seedsOr([401, 402, 403]);
  for (const seed of seeds) {
    await run('hubbard', COLD, { seed, target: 0.002, allowed: 120 }, (result) =>
      offReference(result, latticeRow('hubbard', COLD)),
    );
  }
  const plain = await run('thirring-2d', LARGE, { seed: seeds[0], target: 4e-6, allowed: 900 });
  const options = { seed: seeds[0] + 1, target: 8e-6, allowed: 900, flags: ['--contour', 'none'] };
  await run(pathOf('models/thirring-2d-shifted.ts'), LARGE, options, (_, estimate) => apart(estimate, plain));
  const header = ['Case', 'Seed', 'Result', 'σ off', 'Seconds (allowed)', 'Flow and τ', 'Phase', 'Verdict'];
  return { markdown: table(header, rows), passed };
}
