import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { pathOf } from '../support.mjs';
import { drawsFrom } from './draws.mjs';
import { deviations } from './score.mjs';

const INTERRUPTED = [130, 143, 'SIGINT', 'SIGTERM'];

function describeFailure({ killed, code, signal, stderr, message }) {
  if (killed) return { warnings: ['hung'], failure: 'still running long after its time limit' };
  const lines = (stderr ?? '').split('\n').filter((line) => line.trim());
  const cause = lines.find((line) => /error/i.test(line)) ?? lines.at(-1) ?? signal ?? message;
  return { warnings: [code === 2 ? 'refused' : 'crashed'], failure: cause };
}

/** Runs a model file as a user would. With no `--out` nothing is stored, but for the JSON that is kept beside it. */
export async function runIntegral({ name, family, exact, file }, { time, threads }) {
  // With one seed for all, runs of similar integrals would err together.
  const seed = drawsFrom(`run ${name}`).whole(0, 999_999);
  const flags = ['--max-time', time, '--seed', seed, ...(threads ? ['--threads', threads] : []), '--json'];
  const command = [pathOf('../dist/cli/main.js'), 'run', file, ...flags.map(String)];
  const options = { maxBuffer: 2 ** 28, timeout: Math.ceil(1000 * (4 * time + 60)), killSignal: 'SIGKILL' };
  const began = performance.now();
  const record = (outcome) => ({
    name,
    family,
    seed,
    time,
    threads,
    seconds: (performance.now() - began) / 1000,
    ...outcome,
  });
  let result;
  try {
    const { stdout } = await promisify(execFile)(process.execPath, command, options);
    result = JSON.parse(stdout);
  } catch (error) {
    // An interrupt is no fault of the sampler, and must not enter the log as one.
    if (INTERRUPTED.includes(error.code ?? error.signal)) throw new Error(`The run of ${name} was interrupted.`);
    return record({ reliable: false, sigmas: [], ...describeFailure(error) });
  }
  writeFileSync(file.replace(/\.ts$/, '.json'), JSON.stringify(result));
  const warnings = [...new Set(result.warnings.map(({ code }) => code))];
  return record({ reliable: result.reliable, sigmas: deviations(result.observables, exact), warnings });
}
