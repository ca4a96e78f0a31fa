import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import seedrandom from 'seedrandom';
import { pathOf, table } from './support.mjs';

const RUN = 'run quartic --seed 1 --chains 32 --trajectories 30000 --json --out'.split(' ');

/**
 * Runs the command on `dir`. Time counts from when that folder is there, since an earlier kill leaves nothing to test.
 * `stdout` is absent if it was killed.
 */
async function thimble(words, dir, killAfter = Infinity) {
  const child = spawn(process.execPath, [pathOf('../dist/cli/main.js'), ...words, dir], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let [stdout, began] = ['', Infinity];
  child.stdout.setEncoding('utf8').on('data', (chunk) => (stdout += chunk));
  const watch = setInterval(() => {
    if (began === Infinity && existsSync(dir)) began = performance.now();
    if (performance.now() >= began + killAfter) child.kill('SIGKILL');
  }, 2);
  const [, signal] = await once(child, 'close').finally(() => clearInterval(watch));
  return { stdout: signal ? undefined : stdout, duration: performance.now() - began };
}

function stageOf(dir) {
  if (!existsSync(join(dir, 'manifest.json'))) return 'before the manifest';
  return ['checkpoint.json', 'checkpoint.previous.json'].some((name) => existsSync(join(dir, name)))
    ? 'in sampling'
    : 'in warm-up';
}

function outcomeOf({ stdout }, dir) {
  const samples = join(dir, 'samples.bin');
  return `${stdout}${existsSync(samples) && createHash('sha256').update(readFileSync(samples)).digest('hex')}`;
}

/** Kills runs at random moments. Each must then end with the JSON and the samples file of a run that was left alone. */
export default async function kills(count = 50) {
  const folder = mkdtempSync(join(tmpdir(), 'thimble-kills-'));
  const dir = join(folder, 'run');
  const random = seedrandom('kills');
  const stages = Object.fromEntries(
    ['before the manifest', 'in warm-up', 'in sampling'].map((stage) => [stage, { kills: 0, identical: 0 }]),
  );
  try {
    const unbroken = await thimble(RUN, dir);
    const expected = outcomeOf(unbroken, dir);
    for (let done = 0; done < count;) {
      rmSync(dir, { recursive: true, force: true });
      if ((await thimble(RUN, dir, unbroken.duration * random())).stdout !== undefined) continue;
      const stage = stageOf(dir);
      const ending = await thimble(stage === 'before the manifest' ? RUN : ['resume', '--json'], dir);
      const isIdentical = outcomeOf(ending, dir) === expected;
      stages[stage].kills++;
      stages[stage].identical += Number(isIdentical);
      console.error(`kill ${++done}, ${stage}: ${isIdentical ? 'identical' : 'DIFFERENT'}`);
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  const rows = Object.entries(stages).map(([stage, { kills, identical }]) => [stage, kills, identical]);
  const isCovered = stages['in warm-up'].kills > 0 && stages['in sampling'].kills > 0;
  return {
    markdown: table(['`kill -9`', 'Kills', 'Result and samples identical'], rows),
    passed: isCovered && rows.every(([, kills, identical]) => kills === identical),
  };
}
