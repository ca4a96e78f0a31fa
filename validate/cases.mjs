// Integrals of the kinds on which a sampler is easily wrong with a small error. CASES picks some by name.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathOf, seedsOr, sigmas, table, timedRun } from './support.mjs';

const SECONDS = { given: 20, allowed: 60 };
const POLE = /pole of the observable/;
const BRANCH = /branch point of the action/;

/** Each must be right, unless it may be flagged for the cause that follows it. */
const CASES = [
  ['wells-at-0-and-2'],
  ['lens-beside-source'],
  ['lens-source-3-nu50'],
  ['two-phases'],
  ['rotor-64'],
  ['hierarchy-centred'],
  ['heavy-tail', /power-law tail|no finite variance/],
  ['shifted-gauss-pole', POLE],
  ['fresnel-prefactor', POLE],
  ['field-in-wells', /basin/],
  ['two-peaks'],
  ['tilted-wells'],
  ['hubbard-two-sites-cold'],
  ['swallowtail-10'],
  ['mixed-scales'],
  ['cold-softplus'],
  ['mixture-at-40'],
  ['proper-time'],
  ['proper-time-field'],
  ['angle-and-real'],
  ['sectors-and-wells'],
  ['end-points'],
  ['far-scale'],
  ['four-domains'],
  ['lens-far-source', /basin/],
  ['point-lens-10', BRANCH],
  ['sis-lens-5', BRANCH],
];

/** The wells in a field get the settings of a field in which only one counts. */
async function flagsFor(name, file, seed, folder) {
  if (name !== 'field-in-wells') return [];
  const { result } = await timedRun(file, { b: 20 }, ['--seed', seed, '--trajectories', 1000]);
  writeFileSync(join(folder, 'tuned.json'), JSON.stringify(result));
  return ['--settings', join(folder, 'tuned.json')];
}

async function rowOf([name, cause], folder) {
  const file = pathOf(`cases/${name}.ts`);
  const counts = { right: 0, flagged: 0, missed: 0 };
  let [worst, longest, basins] = [0, 0, 0];
  for (const seed of seedsOr([16, 17, 18, 19, 20])) {
    const flags = ['--seed', seed, '--max-time', SECONDS.given, ...(await flagsFor(name, file, seed, folder))];
    const { result, seconds } = await timedRun(file, {}, flags);
    const off = sigmas(result, result.exact);
    const isFlagged = !result.reliable && result.warnings.some(({ message }) => cause?.test(message));
    const outcome =
      seconds > SECONDS.allowed ? 'missed' : result.reliable && off < 4 ? 'right' : isFlagged ? 'flagged' : 'missed';
    counts[outcome]++;
    [worst, longest] = [Math.max(worst, result.reliable ? off : 0), Math.max(longest, seconds)];
    basins = result.search?.complete ? result.basins.length : 'many';
    console.error(name, seed, outcome, `${off.toFixed(1)}σ`, ...result.warnings.map(({ code }) => code));
  }
  return [name, basins, ...Object.values(counts), counts.right ? worst.toFixed(1) : '', longest.toFixed(0)];
}

export default async function cases() {
  const folder = mkdtempSync(join(tmpdir(), 'thimble-cases-'));
  const rows = [];
  try {
    for (const one of CASES.filter(([name]) => process.env.CASES?.split(',').includes(name) ?? true)) {
      rows.push(await rowOf(one, folder));
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  return {
    markdown: table(['Case', 'Basins', 'Right', 'Flagged, with its cause', 'Missed', 'Worst σ', 'Longest, s'], rows),
    passed: rows.every((row) => row[4] === 0),
  };
}
