import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import seedrandom from 'seedrandom';
import { pathOf, table } from './support.mjs';

const RUN = 'run quartic --seed 1 --chains 32 --trajectories 30000 --json'.split(' ');

/** Resolves with what the command printed, or with nothing if it was killed. */
function thimble(words, killAfter) {
  const child = spawn(process.execPath, [pathOf('../dist/cli/main.js'), ...words], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const timer = killAfter === undefined ? undefined : setTimeout(() => child.kill('SIGKILL'), killAfter);
  let stdout = '';
  child.stdout.setEncoding('utf8').on('data', (chunk) => (stdout += chunk));
  return new Promise((resolve, reject) =>
    child.on('error', reject).on('close', (_, signal) => {
      clearTimeout(timer);
      resolve(signal ? undefined : stdout);
    }),
  );
}

function stageOf(dir) {
  if (!existsSync(join(dir, 'manifest.json'))) return 'before the manifest';
  return ['checkpoint.json', 'checkpoint.previous.json'].some((name) => existsSync(join(dir, name)))
    ? 'in sampling'
    : 'in warm-up';
}

function outcomeOf(stdout, dir) {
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
    const began = performance.now();
    const expected = outcomeOf(await thimble([...RUN, '--out', dir]), dir);
    const duration = performance.now() - began;
    for (let done = 0; done < count;) {
      rmSync(dir, { recursive: true, force: true });
      // Squaring puts more of the moments in start-up and warm-up, which are the shorter part of the run.
      if ((await thimble([...RUN, '--out', dir], duration * random() ** 2)) !== undefined) continue;
      const stage = stageOf(dir);
      const stdout = await thimble(
        stage === 'before the manifest' ? [...RUN, '--out', dir] : ['resume', dir, '--json'],
      );
      const isIdentical = outcomeOf(stdout, dir) === expected;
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
