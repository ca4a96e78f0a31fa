import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { loadModel, sample } from '../dist/index.js';
import { pathOf, table } from './support.mjs';

const LARGEST_COST = 0.1;
const LARGEST_MEGABYTES = 1000;
const SECONDS_PER_RUN = 8;
const SAMPLES = 1e7;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function timed(work) {
  const [began, used] = [performance.now(), process.cpuUsage()];
  const result = await work();
  const { user, system } = process.cpuUsage(used);
  return { result, wall: (performance.now() - began) / 1000, processor: (user + system) / 1e6 };
}

/** Tuning is skipped, which can only make storing look dearer. Stored and unstored runs take turns to go first. */
async function costOfStoring(model, out, pairs) {
  const base = { params: { n: 64 }, seed: 1 };
  const { settings, evidence, engine } = await sample(model, { ...base, trajectories: 1 });
  const { trajectories } = await sample(model, { ...base, settings, evidence, engine, maxTime: SECONDS_PER_RUN });
  const run = (isStored) =>
    timed(() => sample(model, { ...base, settings, evidence, engine, trajectories, out: isStored ? out : undefined }));
  const costs = { wall: [], processor: [] };
  for (let pair = 0; pair < pairs; pair++) {
    rmSync(out, { recursive: true, force: true });
    const both = [await run(pair % 2 === 1), await run(pair % 2 === 0)];
    const [bare, stored] = pair % 2 === 0 ? both : both.reverse();
    for (const [clock, list] of Object.entries(costs)) list.push(stored[clock] / bare[clock] - 1);
  }
  return {
    wall: median(costs.wall),
    processor: median(costs.processor),
    megabytes: statSync(join(out, 'samples.bin')).size / 1e6,
  };
}

/** In a process of its own, whose peak is that of the analysis alone. */
async function memoryOfAnalysis(model, out) {
  const chains = 32;
  await sample(model, { params: { n: 2 }, seed: 1, chains, measureEvery: 1, trajectories: SAMPLES / chains, out });
  const script = `require(process.argv[1]).analyze(process.argv[2]).then(({ samples }) =>
    console.log(JSON.stringify({ samples, megabytes: process.resourceUsage().maxRSS * 1024 / 1e6, seconds: process.uptime() })))`;
  const { stdout } = await promisify(execFile)(process.execPath, ['-e', script, pathOf('../dist/index.js'), out]);
  return { ...JSON.parse(stdout), fileMegabytes: statSync(join(out, 'samples.bin')).size / 1e6 };
}

export default async function storage(pairs = 5) {
  const folder = mkdtempSync(join(tmpdir(), 'thimble-storage-'));
  try {
    const model = await loadModel('quartic');
    const cost = await costOfStoring(model, join(folder, 'cost'), pairs);
    const memory = await memoryOfAnalysis(model, join(folder, 'memory'));
    const percent = (share) => `${(100 * share).toFixed(1)}%`;
    const rows = [
      [
        `Storing quartic n=64 (${cost.megabytes.toFixed(0)} MB), median of ${pairs} pairs`,
        `${percent(cost.wall)} more time, ${percent(cost.processor)} more processor time`,
        percent(LARGEST_COST),
      ],
      [
        `\`analyze\` on ${memory.samples} samples (${memory.fileMegabytes.toFixed(0)} MB)`,
        `${memory.megabytes.toFixed(0)} MB at the peak, in ${memory.seconds.toFixed(1)} s`,
        `${LARGEST_MEGABYTES} MB`,
      ],
    ];
    return {
      markdown: table(['Case', 'Measured', 'Allowed'], rows),
      passed: cost.wall < LARGEST_COST && memory.samples === SAMPLES && memory.megabytes < LARGEST_MEGABYTES,
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
